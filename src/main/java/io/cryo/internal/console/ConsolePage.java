package io.cryo.internal.console;

import io.cryo.internal.http.Routes;
import io.cryo.internal.web.Pages;
import io.cryo.internal.web.StaticFile;
import java.util.List;

/** Serves the console's page and its files. They hold no data, so anyone may load them. */
final class ConsolePage {
    private static final List<String> FILES =
            List.of("console.js", "api.js", "table.js", "overview.js", "views.js", "console.css");

    private ConsolePage() {}

    static void addRoutes(Routes routes, String path) {
        routes.addHttp(path, Pages.page(StaticFile.read(ConsolePage.class, "index.html")));
        Pages.addFiles(routes, path + "/", ConsolePage.class, FILES);
    }
}
