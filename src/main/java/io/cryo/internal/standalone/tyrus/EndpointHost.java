package io.cryo.internal.standalone.tyrus;

import io.cryo.internal.container.Container;
import io.cryo.internal.endpoint.CryoEndpoint;
import io.cryo.internal.endpoint.EndpointKind;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Routes;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.rfc6455.Handshake;
import io.cryo.internal.transport.websocket.AcceptedUpgrade;
import io.cryo.internal.transport.websocket.ReadPause;
import io.cryo.internal.transport.websocket.SessionCloser;
import jakarta.websocket.DeploymentException;
import jakarta.websocket.server.ServerEndpointConfig;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.glassfish.tyrus.core.RequestContext;
import org.glassfish.tyrus.core.TyrusUpgradeResponse;
import org.glassfish.tyrus.core.TyrusWebSocketEngine;
import org.glassfish.tyrus.server.TyrusServerContainer;
import org.glassfish.tyrus.spi.UpgradeRequest;
import org.glassfish.tyrus.spi.WebSocketEngine;

/**
 * Deploys {@link CryoEndpoint} in Tyrus, and opens a Jakarta WebSocket session for each Cryo connection of the
 * standalone server. Safe from any thread.
 */
public final class EndpointHost {
    private final TyrusServer tyrus = new TyrusServer();
    private final ReadPause.Limit pauses = new ReadPause.Limit();
    private final String cryoPath;
    private final SessionCloser closer;

    public EndpointHost(ServerContext server) {
        cryoPath = server.cryoPath();
        closer = new SessionCloser(server.workers(), server.timers());
        tyrus.setDefaultMaxSessionIdleTimeout(-1);
        try {
            tyrus.register(CryoEndpoint.class);
        } catch (DeploymentException impossible) {
            throw new IllegalStateException(impossible);
        }
        server.onStop(tyrus::stop);
    }

    /**
     * Returns the function that opens the accepted connection: through the endpoint for a Cryo client, and directly for
     * the other protocols, which have no annotated endpoint.
     */
    public Function<Link, LinkListener> openerFor(Request request, Upgrade.Accepted accepted) {
        boolean isCryo = Routes.withoutTrailingSlash(request.routePath()).equals(cryoPath);
        return isCryo ? link -> open(link, request, accepted) : accepted.opener();
    }

    private LinkListener open(Link link, Request request, Upgrade.Accepted accepted) {
        TyrusConnection connection = new TyrusConnection(link);
        // The 101 response has already named any subprotocol, so Tyrus has none to negotiate.
        Upgrade.Accepted upgraded = new Upgrade.Accepted(null, accepted.maxMessageSize(), accepted.opener());
        Container container = Container.standalone(connection::attach);
        try (AcceptedUpgrade.Handshake handshake =
                new AcceptedUpgrade(upgraded, connection, container, closer, pauses).beginHandshake()) {
            connection.open(tyrus.engine.upgrade(minimalRequest(request), new TyrusUpgradeResponse()));
        }
        return connection;
    }

    /** Tyrus keeps and may log what it is shown, so it sees neither the query nor the client's other headers. */
    private static UpgradeRequest minimalRequest(Request request) {
        RequestContext minimal = RequestContext.Builder.create()
                .requestURI(URI.create(EndpointKind.ANNOTATED.path()))
                .tyrusProperties(Map.of())
                .build();
        Map<String, List<String>> headers = minimal.getHeaders();
        headers.put("Host", List.of("localhost"));
        headers.put("Upgrade", List.of("websocket"));
        headers.put("Connection", List.of("Upgrade"));
        headers.put(Handshake.VERSION, List.of(Handshake.SPOKEN_VERSION));
        headers.put(Handshake.KEY, List.of(Handshake.keyOf(request)));
        return minimal;
    }

    /** A container without a network. Tyrus's own container for Grizzly binds every interface and has no TLS. */
    private static final class TyrusServer extends TyrusServerContainer {
        private final WebSocketEngine engine =
                TyrusWebSocketEngine.builder(this).build();

        TyrusServer() {
            super(Set.of());
        }

        @Override
        public void register(Class<?> endpoint) throws DeploymentException {
            engine.register(endpoint, "/");
        }

        @Override
        public void register(ServerEndpointConfig endpoint) throws DeploymentException {
            engine.register(endpoint, "/");
        }

        @Override
        public WebSocketEngine getWebSocketEngine() {
            return engine;
        }

        @Override
        public Map<String, Object> getProperties() {
            return Map.of();
        }

        @Override
        public void upgradeHttpToWebSocket(
                Object request, Object response, ServerEndpointConfig endpoint, Map<String, String> parameters) {
            throw new UnsupportedOperationException("There are no servlets here");
        }
    }
}
