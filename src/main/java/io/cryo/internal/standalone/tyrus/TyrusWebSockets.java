package io.cryo.internal.standalone.tyrus;

import io.cryo.internal.container.Container;
import io.cryo.internal.endpoint.CryoEndpoint;
import io.cryo.internal.endpoint.EndpointKind;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.standalone.http.WebSocketUpgrader;
import io.cryo.internal.transport.rfc6455.Handshake;
import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.transport.websocket.AcceptedUpgrade;
import io.cryo.internal.transport.websocket.ReadPause;
import io.cryo.internal.transport.websocket.SessionCloser;
import jakarta.websocket.DeploymentException;
import jakarta.websocket.server.ServerEndpointConfig;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.glassfish.tyrus.core.RequestContext;
import org.glassfish.tyrus.core.TyrusUpgradeResponse;
import org.glassfish.tyrus.core.TyrusWebSocketEngine;
import org.glassfish.tyrus.server.TyrusServerContainer;
import org.glassfish.tyrus.spi.UpgradeRequest;
import org.glassfish.tyrus.spi.WebSocketEngine;

/** WebSocket by Tyrus. The route has been chosen and has admitted the client before Tyrus is asked. */
public final class TyrusWebSockets implements WebSocketUpgrader {
    private final TyrusServer tyrus = new TyrusServer();
    private final Container container = Container.standalone(tyrus);
    private final ReadPause.Limit pauses = new ReadPause.Limit();
    private final ServerContext server;
    private final SessionCloser closer;

    public TyrusWebSockets(ServerContext server) {
        this.server = server;
        closer = new SessionCloser(server.workers(), server.timers());
        tyrus.setDefaultMaxSessionIdleTimeout(-1);
        try {
            tyrus.register(CryoEndpoint.class);
            tyrus.register(EndpointKind.ADAPTED.config());
            tyrus.register(EndpointKind.ROUTES.config());
        } catch (DeploymentException impossible) {
            throw new IllegalStateException(impossible);
        }
        server.onStop(tyrus::stop);
    }

    @Override
    public RawSocket.Reader open(RawSocket socket, Request request, Upgrade.Accepted accepted) {
        TyrusConnection connection = new TyrusConnection(socket, accepted.maxMessageSize());
        String endpoint =
                EndpointKind.of(request.routePath(), server, container).path();
        // The 101 has been written, with any subprotocol, so Tyrus has none to negotiate.
        Upgrade.Accepted upgraded = new Upgrade.Accepted(null, accepted.maxMessageSize(), accepted.opener());
        try (AcceptedUpgrade.Handshake handshake =
                new AcceptedUpgrade(upgraded, connection, container, closer, pauses).beginHandshake()) {
            connection.open(tyrus.engine.upgrade(bare(request, endpoint), new TyrusUpgradeResponse()));
        }
        return connection;
    }

    /** Tyrus keeps and may log what it is shown, so it sees neither the query nor the client's other headers. */
    private static UpgradeRequest bare(Request request, String endpoint) {
        RequestContext bare = RequestContext.Builder.create()
                .requestURI(URI.create(endpoint))
                .tyrusProperties(Map.of())
                .build();
        Map<String, List<String>> headers = bare.getHeaders();
        headers.put("Host", List.of("localhost"));
        headers.put("Upgrade", List.of("websocket"));
        headers.put("Connection", List.of("Upgrade"));
        headers.put(Handshake.VERSION, List.of(Handshake.SPOKEN_VERSION));
        headers.put(Handshake.KEY, List.of(Handshake.keyOf(request)));
        return bare;
    }

    /** The stock container for Grizzly binds every interface and knows no TLS. */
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
