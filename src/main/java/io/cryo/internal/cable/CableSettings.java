package io.cryo.internal.cable;

import io.cryo.internal.cable.rpc.RpcSettings;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import java.time.Duration;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;

/**
 * The {@code cryo.cable.*} settings, except for those in {@link CableSecrets}.
 *
 * @param eventsPath empty if the route is off, as are {@code broadcastPath} and {@code apiPath}
 * @param pongTimeout zero if pongs are not required
 * @param restoreWindow zero if sessions are not restored
 */
record CableSettings(
        boolean enabled,
        String path,
        Set<Adapter> adapters,
        Optional<String> eventsPath,
        Optional<String> broadcastPath,
        Optional<String> apiPath,
        String tokenParameter,
        boolean allowAnonymous,
        boolean closeOnExpiry,
        boolean publicStreams,
        boolean signedWhispers,
        StreamPresence streamPresence,
        Duration pingInterval,
        Duration pongTimeout,
        Duration restoreWindow,
        Duration eventsRetry,
        int maxCommandSize,
        int maxBroadcastSize,
        int maxSubscriptions) {

    static final String ADAPTERS = "cryo.cable.broadcast-adapters";
    private static final String BROADCAST_PATH = "cryo.cable.broadcast-path";

    /** Which member id a client gets when it joins the presence of a stream that has no channel class. */
    enum StreamPresence {
        CLIENT_ID,
        USER_NAME,
        OFF
    }

    /** The ways in which broadcasts arrive. */
    enum Adapter {
        HTTP,
        REDIS,
        REDISX,
        RAILS
    }

    static CableSettings read(Settings settings, boolean demo) {
        boolean hasBackEnd = settings.text(RpcSettings.URL).isPresent()
                || settings.text(ADAPTERS).isPresent();
        Set<Adapter> adapters = adapters(settings);
        if (!adapters.contains(Adapter.HTTP)) {
            settings.notApplicable(ADAPTERS + " does not list http", BROADCAST_PATH);
        }
        return new CableSettings(
                settings.flag("cryo.cable.enabled", demo || hasBackEnd),
                settings.path("cryo.cable.path", "/cable"),
                adapters,
                pathOrOff(settings, "cryo.cable.events-path", "/events"),
                pathOrOff(settings, BROADCAST_PATH, "/_broadcast").filter(path -> adapters.contains(Adapter.HTTP)),
                pathOrOff(settings, "cryo.cable.api-path", "/api"),
                settings.text("cryo.cable.token-parameter").orElse("jid"),
                settings.flag("cryo.cable.allow-anonymous", demo),
                settings.flag("cryo.cable.close-on-expiry", true),
                settings.flag("cryo.cable.public-streams", demo),
                settings.flag("cryo.cable.signed-whispers", false),
                settings.choice("cryo.cable.stream-presence", StreamPresence.CLIENT_ID),
                settings.duration("cryo.cable.ping-interval", Duration.ofSeconds(3)),
                settings.durationOrZero("cryo.cable.pong-timeout", Duration.ZERO),
                settings.durationOrZero("cryo.cable.restore-window", Duration.ofMinutes(5)),
                settings.duration("cryo.cable.events-retry", Duration.ofSeconds(2)),
                (int) settings.bytes("cryo.cable.max-command-size", 64 << 10, 1 << 10, 16 << 20),
                (int) settings.bytes("cryo.cable.max-broadcast-size", 4 << 20, 1 << 10, 64 << 20),
                settings.count("cryo.cable.max-subscriptions", 1000));
    }

    private static Set<Adapter> adapters(Settings settings) {
        Set<Adapter> adapters = EnumSet.noneOf(Adapter.class);
        for (String name : settings.list(ADAPTERS)) {
            adapters.add(Arrays.stream(Adapter.values())
                    .filter(adapter -> adapter.name().equalsIgnoreCase(name))
                    .findFirst()
                    .orElseThrow(() -> new SettingException(ADAPTERS, name, "any of http, redis, redisx and rails")));
        }
        return adapters.isEmpty() ? Set.of(Adapter.HTTP) : adapters;
    }

    private static Optional<String> pathOrOff(Settings settings, String key, String fallback) {
        return settings.text(key).filter("off"::equalsIgnoreCase).isPresent()
                ? Optional.empty()
                : Optional.of(settings.path(key, fallback));
    }
}
