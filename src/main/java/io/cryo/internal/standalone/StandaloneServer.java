package io.cryo.internal.standalone;

import io.cryo.internal.config.Settings;
import io.cryo.internal.server.Node;
import io.cryo.internal.standalone.http.HttpListener;
import io.cryo.internal.standalone.http.ListenerSettings;
import io.cryo.internal.util.Log;
import java.net.URI;
import java.util.List;
import java.util.function.Supplier;

/**
 * A node that listens on a port of its own.
 *
 * @param httpUri such as {@code http://127.0.0.1:8080/}
 */
public record StandaloneServer(Node node, URI httpUri) implements AutoCloseable {
    private static final Log LOG = Log.of(StandaloneServer.class);
    private static final List<String> NEEDED_CLASSES =
            List.of("org.glassfish.tyrus.server.TyrusServerContainer", "org.glassfish.grizzly.http.HttpServerFilter");

    /**
     * Reads the listener's settings, then has the node started, then listens. If that throws, nothing is left running.
     *
     * @param startedNode starts a node on the same settings
     */
    public static StandaloneServer start(Settings settings, Supplier<Node> startedNode) {
        requireTyrus();
        ListenerSettings listening = ListenerSettings.read(settings);
        Node node = startedNode.get();
        try {
            StandaloneServer server = new StandaloneServer(node, HttpListener.open(node.context(), listening));
            LOG.info("Listening at " + server.cryoUri());
            return server;
        } catch (RuntimeException | LinkageError failure) {
            node.shutdown();
            throw failure;
        }
    }

    private static void requireTyrus() {
        try {
            for (String name : NEEDED_CLASSES) {
                Class.forName(name, false, StandaloneServer.class.getClassLoader());
            }
        } catch (ClassNotFoundException | LinkageError absent) {
            throw new IllegalStateException(
                    "Outside a container, Cryo needs Tyrus: add the dependencies org.glassfish.tyrus:tyrus-server and"
                            + " org.glassfish.tyrus:tyrus-container-grizzly-server, version 2.1.6",
                    absent);
        }
    }

    /** Such as {@code ws://127.0.0.1:8080/cryo}. */
    public URI cryoUri() {
        return URI.create(httpUri.resolve(node.context().cryoPath()).toString().replaceFirst("^http", "ws"));
    }

    /** Drains for {@code cryo.drain.window}, if that is set, and shuts down. */
    @Override
    public void close() {
        node.drainAndShutdown();
    }
}
