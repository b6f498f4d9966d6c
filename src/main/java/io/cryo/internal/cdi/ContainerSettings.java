package io.cryo.internal.cdi;

import io.cryo.internal.config.Settings;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OptionalApi;
import java.util.List;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import org.eclipse.microprofile.config.ConfigProvider;
import org.eclipse.microprofile.config.spi.ConfigProviderResolver;

/** Reads the settings of a server that runs inside an application server or a servlet container. */
final class ContainerSettings {
    private static final Log LOG = Log.of(ContainerSettings.class);

    /**
     * The keys that the servlet layer reads. It may read them only after the node has warned about unknown keys, so
     * they are marked as known here.
     */
    static final List<String> SERVLET_KEYS =
            List.of("cryo.transport", "cryo.container", "cryo.servlet.filters", "cryo.limits.paused-readers");

    private ContainerSettings() {}

    /** Reads the settings that are visible to the calling thread's context class loader. */
    static Settings read() {
        Settings settings = fromMicroProfile()
                .orElseGet(() -> DefaultSources.read(Thread.currentThread().getContextClassLoader()));
        settings.notApplicable(
                "a container listens, and does TLS, as its own configuration says",
                "cryo.host",
                "cryo.port",
                "cryo.ssl.key",
                "cryo.ssl.cert");
        settings.notApplicable("a container serves /metrics itself", "cryo.metrics.endpoint");
        SERVLET_KEYS.forEach(settings::text);
        return settings;
    }

    private static Optional<Settings> fromMicroProfile() {
        return OptionalApi.MICROPROFILE_CONFIG.isPresent() ? MicroProfile.settings() : Optional.empty();
    }

    /**
     * Warns about each setting that the calling web application has and the running server does not. That happens in an
     * EAR, when another module has started the server with its own settings.
     */
    static void warnAboutIgnoredSettings(Settings inUse) {
        Settings current = read();
        for (String key : inUse.knownKeys()) {
            if (!current.text(key).equals(inUse.text(key))) {
                LOG.warn("The web application's setting " + key + " has no effect, because another module used Cryo"
                        + " first; in an EAR, put the settings in a jar in its lib folder");
            }
        }
    }

    /** Holds the references to MicroProfile Config, so that the outer class loads on a server without that API. */
    private static final class MicroProfile {
        static Optional<Settings> settings() {
            try {
                ConfigProviderResolver.instance();
            } catch (IllegalStateException | ServiceConfigurationError apiWithoutImplementation) {
                return Optional.empty();
            }
            return Optional.of(ConfigSettings.of(ConfigProvider.getConfig()));
        }
    }
}
