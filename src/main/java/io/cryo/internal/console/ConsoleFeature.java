package io.cryo.internal.console;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.json.Json;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OptionalApi;
import io.cryo.internal.web.Pages;
import io.cryo.internal.web.StaticFile;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** Reads the console's settings, and adds its routes if a key or a role opens it. */
public final class ConsoleFeature implements Feature {
    /** The setting that names the container's role whose users may use the console. */
    public static final String ROLE_KEY = "cryo.console.role";

    static final String KEY = "cryo.console.key";
    static final String ACTIONS_KEY = "cryo.console.actions";
    static final String PAYLOADS_KEY = "cryo.console.payloads";

    private static final Log LOG = Log.of(ConsoleFeature.class);
    private static final int SAFE_KEY_LENGTH = 16;
    private static final List<String> PAGE_FILES =
            List.of("console.js", "api.js", "table.js", "overview.js", "views.js", "console.css");

    /** The console's path below the context root, without a trailing slash. */
    public static String path(ServerContext server) {
        return (server.cryoPath().equals("/") ? "" : server.cryoPath()) + "/console";
    }

    @Override
    public void install(ServerContext server) {
        Settings settings = server.settings();
        Optional<String> role = settings.text(ROLE_KEY);
        Optional<String> key = configuredKey(settings).or(() -> demoKey(server));
        boolean allowsActions = settings.flag(ACTIONS_KEY, false);
        boolean showsPayloads = settings.flag(PAYLOADS_KEY, false);
        if (key.isEmpty() && role.isEmpty()) {
            settings.notApplicable("the console needs " + KEY + " or " + ROLE_KEY, ACTIONS_KEY, PAYLOADS_KEY);
            return;
        }
        String opener = key.isPresent() ? KEY : ROLE_KEY;
        OptionalApi.JSON_P.require(opener);
        Json.requireProvider(opener);
        // The page and its files hold no data, so anyone may load them.
        server.routes().addHttp(path(server), Pages.page(StaticFile.read(ConsoleFeature.class, "index.html")));
        Pages.addFiles(server.routes(), path(server) + "/", ConsoleFeature.class, PAGE_FILES);
        ConsoleApi api = new ConsoleApi(server, new ConsoleLogin(server, key, role), allowsActions, showsPayloads);
        server.routes().addHttpTree(api.root, api);
    }

    private static Optional<String> configuredKey(Settings settings) {
        Optional<String> key = settings.text(KEY);
        key.ifPresent(given -> {
            if (settings.list("cryo.auth.tokens").contains(given)) {
                throw new SettingException(KEY
                        + " is also in cryo.auth.tokens, so a client could open the console; give it a key of its own");
            }
            if (given.chars().anyMatch(c -> c < ' ' || c > '~')) {
                throw new SettingException(KEY + " travels in an HTTP header, so it must be printable ASCII");
            }
            if (given.length() < SAFE_KEY_LENGTH) {
                settings.warn(KEY + " is short enough to be guessed; use at least 16 random characters");
            }
        });
        return key;
    }

    private static Optional<String> demoKey(ServerContext server) {
        if (!server.isDemo()) {
            return Optional.empty();
        }
        String key = UUID.randomUUID().toString();
        LOG.info("The demo's console is at " + path(server) + "/ and its key for this run is " + key);
        return Optional.of(key);
    }
}
