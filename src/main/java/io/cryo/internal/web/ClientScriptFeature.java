package io.cryo.internal.web;

import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import java.util.Map;

/** Serves the JavaScript client and its type declarations below {@code cryo.path}. */
public final class ClientScriptFeature implements Feature {
    /** Without this header, a page on another origin could not import the module. The files hold nothing private. */
    private static final Map<String, String> ANY_ORIGIN = Map.of("Access-Control-Allow-Origin", "*");

    @Override
    public void install(ServerContext server) {
        String folder = server.cryoPath().equals("/") ? "/" : server.cryoPath() + "/";
        String module = ModuleJoiner.join("index.js", ClientScriptFeature::read);
        server.routes().addHttp(folder + "client.js", new StaticFile("text/javascript", module, ANY_ORIGIN));
        server.routes().addHttp(folder + "client.d.ts", new StaticFile("text/plain", read("api.d.ts"), ANY_ORIGIN));
    }

    private static String read(String name) {
        return StaticFile.read(ClientScriptFeature.class, name);
    }
}
