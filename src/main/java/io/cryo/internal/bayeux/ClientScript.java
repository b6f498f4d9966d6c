package io.cryo.internal.bayeux;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Response;
import io.cryo.internal.web.StaticFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Serves Faye's browser client under the same names as Faye's own server does. The application supplies the script, as
 * a file or a WebJar.
 */
final class ClientScript {
    private static final String SETTING = "cryo.bayeux.client-script";
    private static final String MINIFIED = "faye-browser-min.js";
    private static final String READABLE = "faye-browser.js";
    private static final List<String> WEBJAR_GROUPS = List.of("org.webjars.npm", "org.webjars", "org.webjars.bower");
    /** Where the packages that WebJars are made from keep the script. */
    private static final List<String> WEBJAR_FOLDERS = List.of("client/", "browser/", "");

    private static final Map<String, String> ANY_ORIGIN = Map.of("Access-Control-Allow-Origin", "*");
    private static final Response MISSING = Response.text(
            404,
            "Faye's browser client is not installed: set " + SETTING + " to client/" + MINIFIED
                    + " of the npm package faye, or put a WebJar of Faye on the class path\n");

    /** A script, and a way to read the files beside it. */
    private record ScriptFiles(String script, Function<String, Optional<String>> siblingFiles) {}

    private ClientScript() {}

    /** Reads the setting, and if Bayeux is on, adds the routes. */
    static void install(ServerContext server, BayeuxSettings settings) {
        Optional<String> file = server.settings().text(SETTING);
        if (!settings.enabled()) {
            return;
        }
        Optional<ScriptFiles> source = file.map(ClientScript::inFile).or(ClientScript::inWebJar);
        Map<String, HttpRoute> routes = new HashMap<>();
        HttpRoute script = source.map(found -> served("text/javascript", found.script()))
                .orElse(exchange -> exchange.respond(MISSING));
        String mount = settings.path();
        String folder = mount.equals("/") ? mount : mount + "/";
        for (String name : List.of("client.js", MINIFIED, READABLE)) {
            routes.put(folder + name, script);
        }
        if (!mount.equals("/")) {
            routes.put(mount + mount.substring(mount.lastIndexOf('/')) + ".js", script);
            // This path is outside the mount point, so it is left to the application unless there is a script.
            source.ifPresent(found -> routes.put(mount + ".js", script));
        }
        for (String name : List.of(MINIFIED, READABLE, MINIFIED + ".map", READABLE + ".map")) {
            String type = name.endsWith(".js") ? "text/javascript" : "application/json";
            source.flatMap(found -> found.siblingFiles().apply(name))
                    .ifPresent(text -> routes.put(folder + name, served(type, text)));
        }
        routes.forEach(server.routes()::addHttp);
    }

    private static HttpRoute served(String mediaType, String text) {
        return new StaticFile(mediaType, text, ANY_ORIGIN);
    }

    /** The setting names the script, or the folder that holds it. */
    private static ScriptFiles inFile(String name) {
        SettingException wrong = new SettingException(SETTING, name, "the path of a readable " + MINIFIED);
        try {
            Path given = Path.of(name);
            Path script = Files.isDirectory(given) ? given.resolve(MINIFIED) : given;
            return new ScriptFiles(read(script).orElseThrow(() -> wrong), other -> read(script.resolveSibling(other)));
        } catch (InvalidPathException malformed) {
            throw wrong;
        }
    }

    private static Optional<String> read(Path file) {
        try {
            return Optional.of(new String(Files.readAllBytes(file), UTF_8));
        } catch (IOException absent) {
            return Optional.empty();
        }
    }

    /** A WebJar's folder is named after its version, which only its Maven properties tell. */
    private static Optional<ScriptFiles> inWebJar() {
        return WEBJAR_GROUPS.stream()
                .flatMap(group -> resource("META-INF/maven/" + group + "/faye/pom.properties").stream())
                .flatMap(String::lines)
                .filter(line -> line.startsWith("version="))
                .map(line -> line.substring("version=".length()).strip())
                // A repackaged WebJar has a version such as 1.4.0-1, and may keep the folder 1.4.0.
                .flatMap(version -> Stream.of(version, version.replaceFirst("-[0-9]+$", "")))
                .flatMap(version -> WEBJAR_FOLDERS.stream()
                        .map(inner -> "META-INF/resources/webjars/faye/" + version + "/" + inner))
                .flatMap(folder -> resource(folder + MINIFIED).or(() -> resource(folder + READABLE)).stream()
                        .map(script -> new ScriptFiles(script, other -> resource(folder + other))))
                .findFirst();
    }

    /** Asks the application's class loader first, since this library may have been loaded by a parent of it. */
    private static Optional<String> resource(String name) {
        return Stream.of(Thread.currentThread().getContextClassLoader(), ClientScript.class.getClassLoader())
                .filter(Objects::nonNull)
                .flatMap(loader -> resource(loader, name).stream())
                .findFirst();
    }

    private static Optional<String> resource(ClassLoader loader, String name) {
        try (InputStream content = loader.getResourceAsStream(name)) {
            return content == null ? Optional.empty() : Optional.of(new String(content.readAllBytes(), UTF_8));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
