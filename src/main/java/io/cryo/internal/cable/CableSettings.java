package io.cryo.internal.cable;

import io.cryo.internal.config.Settings;
import java.time.Duration;
import java.util.Optional;

/**
 * The {@code cryo.cable.*} settings, less the secrets.
 *
 * @param eventsPath empty, like the two after it, if the route is off
 * @param pongTimeout zero if pongs are not demanded
 * @param restoreWindow zero if sessions are not restored
 */
record CableSettings(
        boolean enabled,
        String path,
        Optional<String> eventsPath,
        Optional<String> broadcastPath,
        Optional<String> apiPath,
        String tokenParameter,
        boolean allowAnonymous,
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

    /** Under which id a client joins a stream that has no channel class. */
    enum StreamPresence {
        CLIENT_ID,
        USER_NAME,
        OFF
    }

    static CableSettings read(Settings settings, boolean demo) {
        return new CableSettings(
                settings.flag("cryo.cable.enabled", demo),
                settings.path("cryo.cable.path", "/cable"),
                pathOrOff(settings, "cryo.cable.events-path", "/events"),
                pathOrOff(settings, "cryo.cable.broadcast-path", "/_broadcast"),
                pathOrOff(settings, "cryo.cable.api-path", "/api"),
                settings.text("cryo.cable.token-parameter").orElse("jid"),
                settings.flag("cryo.cable.allow-anonymous", demo),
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

    private static Optional<String> pathOrOff(Settings settings, String key, String fallback) {
        return settings.text(key).filter("off"::equalsIgnoreCase).isPresent()
                ? Optional.empty()
                : Optional.of(settings.path(key, fallback));
    }
}
