package io.cryo.internal.standalone;

import java.util.ArrayList;
import java.util.List;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.spi.ConfigProviderResolver;
import org.eclipse.microprofile.config.spi.ConfigSource;

/**
 * A server's MicroProfile Config. It is registered for the server's class loader until it is closed. The config of an
 * earlier server that still runs is then registered again.
 */
final class ServerConfig implements AutoCloseable {
    /** Guarded by itself. */
    private static final List<ServerConfig> OPEN = new ArrayList<>();

    private final ConfigProviderResolver resolver = ConfigProviderResolver.instance();
    private final ClassLoader loader = Thread.currentThread().getContextClassLoader();
    private final Config config;

    /** Adds the sources to the standard ones. */
    ServerConfig(ConfigSource... sources) {
        config = resolver.getBuilder()
                .forClassLoader(loader)
                .addDefaultSources()
                .addDiscoveredSources()
                .addDiscoveredConverters()
                .withSources(sources)
                .build();
        synchronized (OPEN) {
            OPEN.add(this);
            register();
        }
    }

    Config get() {
        return config;
    }

    private void register() {
        resolver.releaseConfig(resolver.getConfig(loader));
        resolver.registerConfig(config, loader);
    }

    @Override
    public void close() {
        synchronized (OPEN) {
            OPEN.remove(this);
            resolver.releaseConfig(config);
            OPEN.forEach(ServerConfig::register);
        }
    }
}
