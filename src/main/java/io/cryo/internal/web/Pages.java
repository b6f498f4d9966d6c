package io.cryo.internal.web;

import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Routes;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Builds the routes for the pages of the demo and the console. Their links are relative, so they work below any context
 * root or proxy.
 */
public final class Pages {
    private static final List<String> SHARED_FILES = List.of("base.css", "dom.js", "icon.svg");
    private static final Map<String, String> MEDIA_TYPES =
            Map.of("js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");
    private static final Map<String, String> POLICY = Map.of(
            "Content-Security-Policy",
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
                    + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
                    + " require-trusted-types-for 'script'");

    private Pages() {}

    /** Returns the route of a folder's index page, which is served with a strict content security policy. */
    public static HttpRoute page(String html) {
        StaticFile page = new StaticFile("text/html", html, POLICY);
        return exchange -> {
            String path = exchange.request().path();
            if (path.endsWith("/")) {
                page.handle(exchange);
            } else {
                // Redirect to the path with a trailing slash. Without one, relative links would lead out of the folder.
                String folder = "." + path.substring(Math.max(0, path.lastIndexOf('/'))) + "/";
                exchange.respond(Response.empty(302).withHeader("Location", folder));
            }
        };
    }

    /**
     * Adds routes in one folder for the named resources of a class's package, and for the files that all pages share.
     */
    public static void addFiles(Routes routes, String folder, Class<?> inPackageOf, List<String> names) {
        names.forEach(name -> routes.addHttp(folder + name, file(inPackageOf, name)));
        SHARED_FILES.forEach(name -> routes.addHttp(folder + name, file(Pages.class, name)));
    }

    private static StaticFile file(Class<?> inPackageOf, String name) {
        String mediaType = Objects.requireNonNull(MEDIA_TYPES.get(name.substring(name.lastIndexOf('.') + 1)));
        return new StaticFile(mediaType, StaticFile.read(inPackageOf, name), Map.of());
    }
}
