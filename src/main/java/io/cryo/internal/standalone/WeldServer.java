package io.cryo.internal.standalone;

import io.cryo.internal.cdi.ConfigSettings;
import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.internal.config.Settings;
import io.cryo.internal.metrics.MicroProfileExtension;
import io.cryo.internal.server.Node;
import io.cryo.internal.standalone.http.ListenerSettings;
import io.cryo.internal.util.OptionalApi;
import io.smallrye.config.PropertiesConfigSource;
import io.smallrye.config.inject.ConfigExtension;
import io.smallrye.metrics.legacyapi.LegacyMetricsExtension;
import jakarta.enterprise.inject.se.SeContainer;
import jakarta.enterprise.inject.se.SeContainerInitializer;
import jakarta.enterprise.inject.spi.Extension;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import org.eclipse.microprofile.config.spi.ConfigSource;
import org.jboss.weld.bootstrap.spi.Metadata;
import org.jboss.weld.config.ConfigurationKey;
import org.jboss.weld.environment.se.Weld;
import org.jboss.weld.environment.se.WeldContainer;
import org.jspecify.annotations.Nullable;

/**
 * The standalone server with CDI and MicroProfile, on Weld SE and SmallRye. Servers that run at once in one JVM each
 * keep their own settings, but share the metric registry, and their beans see the latest one's MicroProfile Config.
 */
public final class WeldServer implements AutoCloseable {
    /** The priority of the settings that are passed in, which is above that of system properties. */
    private static final int GIVEN_ORDINAL = 1000;

    private final ServerConfig config;

    // Set by the start.
    private volatile @Nullable WeldContainer container;
    private volatile @Nullable StandaloneServer running;

    private WeldServer(ConfigSource... settings) {
        config = new ServerConfig(settings);
    }

    /**
     * Starts a server with only the beans that are added, on a free loopback port unless the settings name another. If
     * that throws, nothing is left running.
     *
     * @param settings override system properties, the environment and {@code microprofile-config.properties}
     */
    public static WeldServer start(Consumer<SeContainerInitializer> beans, Map<String, String> settings) {
        return start(beans, settings, List.of());
    }

    /** The same, and it warns of those of the classes that are meant for Cryo but have not become beans. */
    public static WeldServer start(
            Consumer<SeContainerInitializer> beans, Map<String, String> settings, List<Class<?>> classes) {
        Map<String, String> all = new HashMap<>(Map.of("cryo.host", "127.0.0.1", "cryo.port", "0"));
        all.putAll(settings);
        Weld weld = new OwnWeld()
                .disableDiscovery()
                .addExtension(new ConfigExtension())
                .addExtension(new LegacyMetricsExtension())
                .addExtension(new MicroProfileExtension());
        beans.accept(weld);
        return new WeldServer(new PropertiesConfigSource(all, "given settings", GIVEN_ORDINAL)).run(weld, classes);
    }

    /** Starts a server with the beans and CDI extensions of the class path, and with its own OpenTelemetry. */
    static WeldServer discovering(ConfigSource... settings) {
        WeldServer server = new WeldServer(settings);
        Weld weld = new OwnWeld();
        if (OptionalApi.isLoadable("io.opentelemetry.api.OpenTelemetry")) {
            weld.addExtension(new StandaloneTelemetry(server.config.get()));
        }
        return server.run(
                weld, ArchiveClasses.ofBeanArchives(Thread.currentThread().getContextClassLoader()));
    }

    private WeldServer run(Weld weld, List<Class<?>> classes) {
        try {
            Settings settings = ConfigSettings.of(config.get());
            boolean servesMetrics = settings.flag("cryo.metrics.endpoint", ListenerSettings.isLoopback(settings));
            running = StandaloneServer.start(settings, () -> startNode(weld, classes, settings, servesMetrics));
            return this;
        } catch (RuntimeException | LinkageError failure) {
            close();
            throw failure;
        }
    }

    private Node startNode(Weld weld, List<Class<?>> classes, Settings settings, boolean servesMetrics) {
        CryoCdiExtension cdi = new CryoCdiExtension(settings);
        WeldContainer started =
                weld.addExtension(cdi).addExtension(new MonitoringRoutes()).initialize();
        container = started;
        Node node = cdi.start(classes);
        MonitoringRoutes.serveHealth(node.context(), started);
        if (servesMetrics) {
            MonitoringRoutes.serveMetrics(node.context());
        }
        return node;
    }

    public Node node() {
        return Objects.requireNonNull(running).node();
    }

    /** Such as {@code http://127.0.0.1:8080/}. */
    public URI httpUri() {
        return Objects.requireNonNull(running).httpUri();
    }

    /** Such as {@code ws://127.0.0.1:8080/cryo}. */
    public URI cryoUri() {
        return Objects.requireNonNull(running).cryoUri();
    }

    public SeContainer beans() {
        return Objects.requireNonNull(container);
    }

    /** Drains while the port still answers, shuts down, then ends the beans. Harmless to call twice. */
    @Override
    public synchronized void close() {
        StandaloneServer server = running;
        if (server != null) {
            server.close();
        }
        WeldContainer beans = container;
        if (beans != null && beans.isRunning()) {
            beans.shutdown();
        }
        config.close();
    }

    private static final class OwnWeld extends Weld {
        OwnWeld() {
            super("cryo-" + UUID.randomUUID());
            skipShutdownHook();
            property(ConfigurationKey.CONCURRENT_DEPLOYMENT.get(), false);
            property(ConfigurationKey.PRELOADER_THREAD_POOL_SIZE.get(), 0);
            // Weld refuses to start without a single bean archive, and any class makes one.
            addBeanClass(OwnWeld.class);
        }

        /**
         * Leaves out the instance of Cryo's extension that Weld finds as a service. That one is meant for a container,
         * and this server adds its own.
         */
        @Override
        protected Iterable<Metadata<Extension>> getExtensions() {
            List<Metadata<Extension>> extensions = new ArrayList<>();
            super.getExtensions().forEach(extensions::add);
            extensions.removeIf(found -> found.getValue() instanceof CryoCdiExtension
                    && found.getLocation().contains("META-INF/services"));
            return extensions;
        }
    }
}
