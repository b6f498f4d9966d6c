package io.cryo.internal.demo;

import io.cryo.internal.http.Routes;
import io.cryo.internal.web.Pages;
import io.cryo.internal.web.StaticFile;
import java.util.List;

/** Adds the routes of the demo's page, which is served at {@code /}, and of its scripts and styles. */
final class DemoPage {
    private static final List<String> FILES =
            List.of("page.js", "echo.js", "format.js", "frame-log.js", "plot.js", "room.js", "style.css");

    private DemoPage() {}

    static void addRoutes(Routes routes, String cryoPath, String consolePath) {
        // The paths need no escaping: Settings.path allows no character that has a meaning in HTML.
        String html = StaticFile.read(DemoPage.class, "index.html")
                .replace("{{endpoint}}", "." + cryoPath)
                .replace("{{console}}", "." + consolePath + "/");
        routes.addHttp("/", Pages.page(html));
        Pages.addFiles(routes, "/demo/", DemoPage.class, FILES);
    }
}
