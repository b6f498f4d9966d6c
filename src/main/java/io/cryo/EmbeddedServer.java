package io.cryo;

import io.cryo.internal.config.Settings;
import io.cryo.internal.server.Node;
import io.cryo.internal.standalone.PlainHost;
import io.cryo.internal.standalone.StandaloneServer;
import io.cryo.internal.telemetry.Telemetry;
import io.cryo.internal.util.Meters;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A server inside a plain Java program, with no container and no CDI. It needs {@code tyrus-server} and
 * {@code tyrus-container-grizzly-server} on the class path, and keeps the JVM alive until it is closed. Safe from any
 * thread.
 *
 * <pre>{@code
 * EmbeddedServer server = EmbeddedServer.builder()
 *         .validator(token -> tokens.contains(token))
 *         .on(TextReceived.class, event -> event.session().sendText(event.text()))
 *         .start();
 * }</pre>
 */
public final class EmbeddedServer implements AutoCloseable {
    private final StandaloneServer running;

    private EmbeddedServer(StandaloneServer running) {
        this.running = running;
    }

    /** A builder with every setting at its default. */
    public static Builder builder() {
        return new Builder();
    }

    /** The sessions and, through {@link CryoServer#service}, the topics. */
    public CryoServer server() {
        return running.node();
    }

    /** The port in use, which the system chose if it was given as 0. */
    public int port() {
        return running.httpUri().getPort();
    }

    /** Where Cryo clients connect, such as {@code ws://127.0.0.1:8080/cryo}. */
    public URI uri() {
        return running.cryoUri();
    }

    /**
     * Drains for {@code cryo.drain.window}, if that is set, then does what {@link CryoServer#shutdown()} does and frees
     * the port. Blocks, and is harmless to call twice.
     */
    @Override
    public void close() {
        running.close();
    }

    /** Collects what a server is made of. Not thread-safe. It reads no system property, variable or file by itself. */
    public static final class Builder {
        private final Map<String, String> settings = new HashMap<>();
        private final List<Object> components = new ArrayList<>();
        private final List<Consumer<Object>> listeners = new ArrayList<>();
        private final List<Class<?>> eventTypes = new ArrayList<>();

        private Builder() {}

        /** Adds a validator. The richer {@link IdentityValidator} is a {@link #component}. */
        public Builder validator(TokenValidator validator) {
            return component(validator);
        }

        /** Sets {@code cryo.port}; 0 takes a free one. */
        public Builder port(int port) {
            return setting("cryo.port", String.valueOf(port));
        }

        /** Sets any {@code cryo.*} key to a value as a properties file would hold it, in place of an earlier one. */
        public Builder setting(String key, String value) {
            settings.put(Objects.requireNonNull(key, "key"), Objects.requireNonNull(value, "value"));
            return this;
        }

        /**
         * Adds a listener for a type of event, such as {@link TextReceived}. Listeners are called in the order in which
         * they were added, for one event of a session at a time, and may block.
         */
        public <E> Builder on(Class<E> eventType, Consumer<? super E> listener) {
            Objects.requireNonNull(eventType, "eventType");
            Objects.requireNonNull(listener, "listener");
            eventTypes.add(eventType);
            listeners.add(event -> {
                if (eventType.isInstance(event)) {
                    listener.accept(eventType.cast(event));
                }
            });
            return this;
        }

        /**
         * Adds what would be a bean under CDI: a validator, an extension, a policy, an object with RPC methods or a
         * channel. Components are asked by their {@code jakarta.annotation.Priority}, then in the order of adding.
         *
         * <p>An {@code io.opentelemetry.api.OpenTelemetry} gets the server's metrics and spans. The server does not close
         * it.
         *
         * @param component an object, which all sessions share; or a {@link Class} with a constructor without
         *     parameters, which is instantiated wherever CDI would make a dependent bean
         */
        public Builder component(Object component) {
            components.add(Objects.requireNonNull(component, "component"));
            return this;
        }

        /**
         * Starts a server, which is listening when this returns.
         *
         * @throws IllegalArgumentException naming the setting, if one is wrong, the port is taken, or nothing
         *     validates tokens
         * @throws IllegalStateException if Tyrus is not on the class path
         */
        public EmbeddedServer start() {
            Settings given = Settings.of(Map.copyOf(settings));
            List<Class<?>> observed = List.copyOf(eventTypes);
            PlainHost host = new PlainHost(components, listeners);
            return new EmbeddedServer(StandaloneServer.start(given, () -> {
                Node node = new Telemetry(given, host, Meters.NONE, Optional.empty())
                        .createNode(
                                event -> observed.stream().anyMatch(type -> type.isInstance(event)),
                                (traced, meters) -> Node.create(given, traced, meters));
                node.start();
                return node;
            }));
        }
    }
}
