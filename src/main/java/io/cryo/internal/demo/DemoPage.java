package io.cryo.internal.demo;

import io.cryo.internal.http.Response;
import io.cryo.internal.http.Routes;
import io.cryo.internal.web.StaticFile;
import java.util.List;
import java.util.Map;

/** The page at {@code /}. Its links are all relative, so that it works below any context root or proxy prefix. */
final class DemoPage {
    private static final List<String> SCRIPTS =
            List.of("page.js", "dom.js", "echo.js", "format.js", "frame-log.js", "plot.js", "room.js");

    private static final Map<String, String> POLICY = Map.of(
            "Content-Security-Policy",
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
                    + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
                    + " require-trusted-types-for 'script'");

    private DemoPage() {}

    static void addRoutes(Routes routes, String cryoPath) {
        // Settings allow no character in a path that means something in HTML.
        String html = read("index.html").replace("{{endpoint}}", "." + cryoPath);
        StaticFile page = new StaticFile("text/html", html, POLICY);
        routes.addHttp("/", exchange -> {
            String path = exchange.request().path();
            if (path.endsWith("/")) {
                page.handle(exchange);
            } else {
                // From a bare context root, relative links would lead out of the application.
                String folder = "." + path.substring(Math.max(0, path.lastIndexOf('/'))) + "/";
                exchange.respond(Response.empty(302).withHeader("Location", folder));
            }
        });
        SCRIPTS.forEach(script -> addAsset(routes, script, "text/javascript"));
        addAsset(routes, "style.css", "text/css");
        addAsset(routes, "icon.svg", "image/svg+xml");
    }

    private static void addAsset(Routes routes, String name, String mediaType) {
        routes.addHttp("/demo/" + name, new StaticFile(mediaType, read(name), Map.of()));
    }

    private static String read(String name) {
        return StaticFile.read(DemoPage.class, name);
    }
}
