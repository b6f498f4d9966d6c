package io.cryo.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The choice of a route, which containers and the standalone server share. */
class RoutesTest {
    private final Routes routes = new Routes();
    private final WebSocketRoute webSocket = request -> new CompletableFuture<>();
    private final HttpRoute tree = new HttpRoute() {
        @Override
        public void handle(Exchange exchange) {}

        @Override
        public boolean accepts(Request request) {
            return !request.routePath().endsWith("/auth");
        }
    };

    @BeforeEach
    void addRoutes() {
        routes.addWebSocket("/socket", webSocket);
        routes.addWebSocket("/both", webSocket);
        routes.addHttpTree("/both", tree);
    }

    private RouteChoice choose(String path, String upgrade) {
        return routes.choose(
                path, () -> new Request("GET", path, path, null, Map.of("Upgrade", List.of(upgrade)), "::1"));
    }

    @Test
    void onlyAnUpgradeGoesToTheWebSocketRoute() {
        assertThat(choose("/both/", "WebSocket")).isEqualTo(new RouteChoice.WebSocket(webSocket));
        assertThat(choose("/both", "h2c")).isEqualTo(new RouteChoice.Http(tree));
        assertThat(choose("/both/below", "websocket")).isEqualTo(new RouteChoice.Http(tree));
    }

    @Test
    void leavesToTheApplicationWhatNoRouteWants() {
        assertThat(choose("/socket", "")).isInstanceOf(RouteChoice.Unclaimed.class);
        assertThat(choose("/both/auth", "")).isEqualTo(new RouteChoice.Unclaimed(tree));
        assertThat(routes.choose("/other", () -> fail("An application's request was copied")))
                .isInstanceOf(RouteChoice.Unclaimed.class);
    }
}
