package io.cryo.internal.transport.servlet;

import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Translates between the servlet API's requests and responses and the server's. */
final class Requests {
    private Requests() {}

    /** The path as sent, less the context root. */
    static String routePath(HttpServletRequest request) {
        String path = request.getRequestURI();
        String root = request.getContextPath();
        String rest = path.startsWith(root) ? path.substring(root.length()) : path;
        return rest.isEmpty() ? "/" : rest;
    }

    static Request copy(HttpServletRequest request, String routePath) {
        Map<String, List<String>> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        for (String name : Collections.list(request.getHeaderNames())) {
            headers.put(name, Collections.list(request.getHeaders(name)));
        }
        // A filter's wrapper often overrides only getHeader, so its result wins for the headers that authentication
        // uses.
        for (String name : List.of("Authorization", "Cookie", "Origin", "Host")) {
            String first = request.getHeader(name);
            if (first == null) {
                headers.remove(name);
            } else if (!headers.getOrDefault(name, List.of()).contains(first)) {
                headers.put(name, List.of(first));
            }
        }
        return new Request(
                        request.getMethod(),
                        request.getRequestURI(),
                        routePath,
                        request.getQueryString(),
                        headers,
                        request.getRemoteAddr())
                .overTls(request.isSecure());
    }

    static void setHead(HttpServletResponse target, Response response) {
        target.setStatus(response.status());
        response.headers().forEach(target::setHeader);
    }
}
