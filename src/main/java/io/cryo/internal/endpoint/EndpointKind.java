package io.cryo.internal.endpoint;

import io.cryo.internal.container.Container;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Routes;
import io.cryo.internal.transport.websocket.RouteEndpoint;
import io.cryo.internal.transport.websocket.UpgradeConfigurator;
import jakarta.websocket.server.ServerEndpoint;
import jakarta.websocket.server.ServerEndpointConfig;
import java.util.List;
import java.util.stream.Stream;

/**
 * The Jakarta WebSocket endpoints that the server deploys. A client that connects to an endpoint's own path is refused.
 * Instead, a request for one of the server's routes is upgraded to the endpoint once the route has accepted it.
 */
public enum EndpointKind {
    /** {@link CryoEndpoint}, which a container finds by its annotation. */
    ANNOTATED(CryoEndpoint.class, CryoEndpoint.PATH),
    /** {@link CryoEndpoint} behind {@link PartialMessageAdapter}. */
    ADAPTED(PartialMessageAdapter.class, PartialMessageAdapter.PATH),
    /** The endpoint of every protocol but Cryo. */
    ROUTES(RouteEndpoint.class, CryoEndpoint.PATH + "/routes");

    private final Class<?> type;
    private final String path;

    EndpointKind(Class<?> type, String path) {
        this.type = type;
        this.path = path;
    }

    /** Returns the endpoint that serves the route at that path. */
    public static EndpointKind of(String routePath, ServerContext server, Container container) {
        if (!Routes.withoutTrailingSlash(routePath).equals(server.cryoPath())) {
            return ROUTES;
        }
        return container.boundsAnnotatedEndpoint() ? ANNOTATED : ADAPTED;
    }

    public static boolean isOwnPath(String path) {
        return path.startsWith(CryoEndpoint.PATH) && Stream.of(values()).anyMatch(kind -> kind.path.equals(path));
    }

    public String path() {
        return path;
    }

    public ServerEndpointConfig config() {
        ServerEndpointConfig.Builder config = ServerEndpointConfig.Builder.create(type, path);
        if (this == ROUTES) {
            return config.configurator(new UpgradeConfigurator()).build();
        }
        ServerEndpoint declared = CryoEndpoint.class.getAnnotation(ServerEndpoint.class);
        return config.configurator(new CryoEndpoint.Configurator())
                .encoders(List.of(declared.encoders()))
                .decoders(this == ANNOTATED ? List.of(declared.decoders()) : List.of())
                .build();
    }
}
