package io.cryo.internal.web;

import io.cryo.internal.core.Core;
import io.cryo.internal.core.Feature;
import java.util.Map;

/** Serves the JavaScript client and its type declarations below {@code cryo.path}. */
public final class ClientScriptFeature implements Feature {
    /** A page imports a module from another origin only with this. The files hold nothing private. */
    private static final Map<String, String> ANY_ORIGIN = Map.of("Access-Control-Allow-Origin", "*");

    @Override
    public void install(Core core) {
        String folder = core.cryoPath().equals("/") ? "/" : core.cryoPath() + "/";
        String module = ModuleJoiner.join("index.js", ClientScriptFeature::read);
        core.routes().addHttp(folder + "client.js", new StaticFile("text/javascript", module, ANY_ORIGIN));
        core.routes().addHttp(folder + "client.d.ts", new StaticFile("text/plain", read("api.d.ts"), ANY_ORIGIN));
    }

    private static String read(String name) {
        return StaticFile.read(ClientScriptFeature.class, name);
    }
}
