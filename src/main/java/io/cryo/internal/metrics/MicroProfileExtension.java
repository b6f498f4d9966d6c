package io.cryo.internal.metrics;

import io.cryo.internal.util.Log;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.BeforeBeanDiscovery;
import jakarta.enterprise.inject.spi.Extension;
import java.util.Optional;

/**
 * The CDI extension that adds {@link RegistryMeters} and {@link NodeReadiness} as beans, each only if the server has
 * its MicroProfile API. Those classes have no scope annotation, because a container would then discover them even
 * without the API. The code names them in strings, so that the JVM does not load them before the check.
 */
public class MicroProfileExtension implements Extension {
    private static final Log LOG = Log.of(MicroProfileExtension.class);

    void addBindings(@Observes BeforeBeanDiscovery discovery) {
        bind(discovery, "org.eclipse.microprofile.metrics.MetricRegistry", "RegistryMeters");
        bind(discovery, "org.eclipse.microprofile.health.Readiness", "NodeReadiness");
    }

    private static void bind(BeforeBeanDiscovery discovery, String api, String binding) {
        load(api)
                .flatMap(present -> load(MicroProfileExtension.class.getPackageName() + "." + binding))
                .ifPresent(type ->
                        discovery.addAnnotatedType(type, type.getName()).add(ApplicationScoped.Literal.INSTANCE));
    }

    private static Optional<Class<?>> load(String name) {
        try {
            return Optional.of(Class.forName(name, false, MicroProfileExtension.class.getClassLoader()));
        } catch (ClassNotFoundException | LinkageError absent) {
            LOG.debug(() -> "Going without " + name);
            return Optional.empty();
        }
    }
}
