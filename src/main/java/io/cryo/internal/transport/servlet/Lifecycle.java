package io.cryo.internal.transport.servlet;

import io.cryo.Cryo;
import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.internal.core.Core;
import io.cryo.internal.runtime.Log;
import jakarta.enterprise.inject.spi.CDI;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Starts the server with the web application, which a failure here keeps from deploying, and stops it with it. */
final class Lifecycle implements ServletContextListener {
    private static final Log LOG = Log.of(Lifecycle.class);

    private final Set<Class<?>> marked;
    private volatile @Nullable CryoCdiExtension cdi;
    private volatile @Nullable Dispatcher dispatcher;

    /** Takes the application's classes that are annotated {@code @Cryo}. */
    Lifecycle(Set<Class<?>> marked) {
        this.marked = marked;
    }

    @Override
    public void contextInitialized(ServletContextEvent event) {
        CryoCdiExtension extension = CDI.current().getBeanManager().getExtension(CryoCdiExtension.class);
        cdi = extension;
        SharedCaches.beforeStart(event.getServletContext().getClass().getClassLoader());
        try {
            marked.stream()
                    .filter(type -> type.isAnnotationPresent(Cryo.class) && !extension.isBean(type))
                    .forEach(type -> LOG.warn(type.getName()
                            + " is marked @Cryo but is not a bean, so the server ignores it; add @ApplicationScoped"));
            Core core = extension.startedNode().core();
            Upgrader upgrader = Upgraders.chosen(event.getServletContext(), core);
            PauseLimit pauses = new PauseLimit(core.settings().count(PauseLimit.KEY, 100), core.timers());
            dispatcher = new Dispatcher(core.routes(), upgrader, pauses, core.workers(), core.timers());
            extension.deploymentSucceeded();
        } catch (RuntimeException failure) {
            stop();
            throw failure;
        }
    }

    @Override
    public void contextDestroyed(ServletContextEvent event) {
        stop();
    }

    /** Null before the start. */
    @Nullable
    Dispatcher dispatcher() {
        return dispatcher;
    }

    void stop() {
        CryoCdiExtension extension = cdi;
        if (extension != null) {
            extension.stop();
            SharedCaches.afterStop();
        }
    }
}
