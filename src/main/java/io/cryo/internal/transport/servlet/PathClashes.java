package io.cryo.internal.transport.servlet;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Routes;
import io.cryo.internal.transport.rfc6455.Handshake;
import io.cryo.internal.util.Log;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.websocket.server.ServerEndpoint;
import java.util.Collection;
import java.util.Collections;
import java.util.Enumeration;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the paths that both Cryo and the application serve. Cryo answers there, so the start warns of each. */
final class PathClashes {
    private static final Log LOG = Log.of(PathClashes.class);
    private static final String REMEDY = ", and Cryo answers in its place. Move Cryo's route with its setting:"
            + " cryo.path, or the one below cryo.cable or cryo.bayeux that ends in path";

    private final ServerContext server;
    /** The application's annotated WebSocket endpoints, keyed by the Cryo path that each matches. */
    private final Map<String, Class<?>> endpoints = new TreeMap<>();

    private final Set<String> reported = ConcurrentHashMap.newKeySet();

    PathClashes(ServerContext server, Set<Class<?>> scanned) {
        this.server = server;
        for (Class<?> type : scanned) {
            ServerEndpoint endpoint = type.getAnnotation(ServerEndpoint.class);
            if (endpoint != null) {
                String template = Pattern.quote(endpoint.value()).replaceAll("\\{[^}/]*}", "\\\\E[^/]+\\\\Q");
                server.routes().webSocketPaths().stream()
                        .filter(path -> path.matches(template))
                        .forEach(path -> endpoints.put(path, type));
            }
        }
    }

    /** Warns of each clash once. It may be called again, when more servlets are known. */
    void report(Collection<? extends ServletRegistration> servlets) {
        endpoints.forEach((path, type) -> warn("The endpoint " + type.getName() + " also matches " + path + REMEDY));
        for (String path : new TreeSet<>(server.routes().httpPaths())) {
            // An application has no pages below cryo.path by accident, so a servlet for every path is not a clash
            // there.
            boolean isGeneric = !path.startsWith(server.cryoPath() + "/");
            for (ServletRegistration servlet : servlets) {
                Stream.ofNullable(servlet.getMappings())
                        .flatMap(Collection::stream)
                        .filter(mapping -> covers(mapping, path) || (isGeneric && takesEveryPath(servlet, mapping)))
                        .forEach(mapping -> warn("The servlet " + servlet.getName() + ", mapped to " + mapping
                                + ", may also serve " + path + REMEDY));
            }
        }
    }

    private void warn(String line) {
        if (reported.add(line)) {
            LOG.warn(line);
        }
    }

    private static boolean covers(String mapping, String path) {
        boolean isPrefix = mapping.endsWith("/*") && !mapping.equals("/*");
        return isPrefix
                ? (path + "/").startsWith(mapping.substring(0, mapping.length() - 1))
                : !path.equals("/") && mapping.equals(path);
    }

    private static boolean takesEveryPath(ServletRegistration servlet, String mapping) {
        return mapping.equals("/*")
                || (mapping.equals("/") && !servlet.getName().equals("default"));
    }

    /**
     * Returns the upgrade request to send through the filters. If one of the application's endpoints matches the path,
     * the upgrade headers are hidden, or the container's own filter would give the connection to that endpoint.
     */
    HttpServletRequest hideFromEndpoints(String path, HttpServletRequest request) {
        if (!endpoints.containsKey(Routes.withoutTrailingSlash(path))) {
            return request;
        }
        return new HttpServletRequestWrapper(request) {
            private static boolean isHidden(String name) {
                return name.equalsIgnoreCase("Upgrade") || name.equalsIgnoreCase(Handshake.KEY);
            }

            @Override
            public @Nullable String getHeader(String name) {
                return isHidden(name) ? null : super.getHeader(name);
            }

            @Override
            public Enumeration<String> getHeaders(String name) {
                return isHidden(name) ? Collections.emptyEnumeration() : super.getHeaders(name);
            }
        };
    }
}
