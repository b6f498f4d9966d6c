package io.cryo.internal.transport.servlet;

import io.cryo.Cryo;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterRegistration;
import jakarta.servlet.ServletContainerInitializer;
import jakarta.servlet.ServletContext;
import jakarta.servlet.annotation.HandlesTypes;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Adds the server to every web application that has the library, whatever its {@code web.xml} says. */
@HandlesTypes(Cryo.class)
public final class CryoInitializer implements ServletContainerInitializer {
    @Override
    public void onStartup(@Nullable Set<Class<?>> classes, ServletContext context) {
        Lifecycle lifecycle = new Lifecycle(classes == null ? Set.of() : Set.copyOf(classes));
        // The paths are settings, which cannot be read this early, so the filter sees every request.
        FilterRegistration.Dynamic filter = context.addFilter("cryo", new CryoFilter(lifecycle));
        if (filter != null) {
            filter.setAsyncSupported(true);
            filter.addMappingForUrlPatterns(EnumSet.of(DispatcherType.REQUEST), false, "/*");
            context.addListener(lifecycle);
        }
    }
}
