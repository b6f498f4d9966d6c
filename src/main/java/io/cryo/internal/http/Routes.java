package io.cryo.internal.http;

import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * The server's routes, by their path below the context root. Features add them at the start, and transports then look
 * them up.
 */
public final class Routes {
    private static final RouteChoice NOT_FOUND =
            new RouteChoice.Unclaimed(exchange -> exchange.respond(Response.text(404, "Not found")));
    private static final RouteChoice UPGRADE_REQUIRED = new RouteChoice.Unclaimed(exchange -> exchange.respond(
            Response.text(426, "This path takes only WebSocket connections").withHeader("Upgrade", "websocket")));

    private final Map<String, WebSocketRoute> webSockets = new ConcurrentHashMap<>();
    private final Map<String, HttpRoute> exact = new ConcurrentHashMap<>();
    private final Map<String, HttpRoute> below = new ConcurrentHashMap<>();

    public void addWebSocket(String path, WebSocketRoute route) {
        add(webSockets, path, route);
    }

    public void addHttp(String path, HttpRoute route) {
        add(exact, path, route);
    }

    /** Serves the path and every path below it that has no route of its own. */
    public void addHttpTree(String path, HttpRoute route) {
        addHttp(path, route);
        add(below, path.endsWith("/") ? path : path + "/", route);
    }

    private static <R> void add(Map<String, R> routes, String path, R route) {
        if (routes.putIfAbsent(path, route) != null) {
            throw new IllegalStateException("Two features are set to the path " + path + "; give each its own");
        }
    }

    public Set<String> webSocketPaths() {
        return Set.copyOf(webSockets.keySet());
    }

    /** The paths of the HTTP routes. For a route that serves a tree of paths, this has only the top one. */
    public Set<String> httpPaths() {
        return Set.copyOf(exact.keySet());
    }

    /**
     * Decides who answers a request.
     *
     * @param request is asked only if a route has that path, because a container's other requests should not be copied
     */
    public RouteChoice choose(String routePath, Supplier<Request> request) {
        Optional<WebSocketRoute> webSocket = webSocket(routePath);
        Optional<HttpRoute> http = http(routePath);
        if (webSocket.isEmpty() && http.isEmpty()) {
            return NOT_FOUND;
        }
        Request arrived = request.get();
        if (webSocket.isPresent() && arrived.isWebSocketUpgrade()) {
            return new RouteChoice.WebSocket(webSocket.get());
        }
        if (http.isEmpty()) {
            return UPGRADE_REQUIRED;
        }
        return http.get().accepts(arrived) ? new RouteChoice.Http(http.get()) : new RouteChoice.Unclaimed(http.get());
    }

    public Optional<WebSocketRoute> webSocket(String routePath) {
        return Optional.ofNullable(webSockets.get(withoutTrailingSlash(routePath)));
    }

    public Optional<HttpRoute> http(String routePath) {
        return Optional.ofNullable(exact.get(routePath))
                .or(() -> Optional.ofNullable(exact.get(withoutTrailingSlash(routePath))))
                .or(() -> below.entrySet().stream()
                        .filter(tree -> routePath.startsWith(tree.getKey()))
                        .max(Comparator.comparingInt(tree -> tree.getKey().length()))
                        .map(Map.Entry::getValue));
    }

    /** Removes a trailing slash. People write a path with and without one, and both must lead to the same route. */
    public static String withoutTrailingSlash(String path) {
        return path.length() > 1 && path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
    }
}
