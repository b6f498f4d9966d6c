package io.cryo.internal.cable.rpc;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import java.net.URI;
import java.net.URL;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** The {@code cryo.cable.rpc-*} settings, except for the key. */
public record RpcSettings(
        URI url,
        List<String> headers,
        List<String> cookies,
        DisconnectCalls disconnectCalls,
        Duration timeout,
        int concurrency,
        long maxQueuedBytes,
        int maxReplySize,
        int maxStateSize) {
    public static final String URL = "cryo.cable.rpc-url";
    private static final String HEADERS = "cryo.cable.rpc-headers";

    /** For which connections the back end gets a disconnect call. */
    public enum DisconnectCalls {
        /** Only those for which it has had an earlier call, or which had a subscription restored. */
        AUTO,
        ALWAYS,
        NEVER
    }

    /** Reads the settings. Returns empty if no back end is configured. */
    public static Optional<RpcSettings> read(Settings settings, long memoryLimit) {
        Optional<String> url = settings.text(URL);
        if (url.isEmpty()) {
            settings.notApplicable(
                    "it needs " + URL,
                    Stream.of(
                                    "key",
                                    "headers",
                                    "cookies",
                                    "disconnect",
                                    "timeout",
                                    "concurrency",
                                    "max-queue",
                                    "max-reply-size",
                                    "max-state-size")
                            .map(name -> "cryo.cable.rpc-" + name)
                            .toArray(String[]::new));
            return Optional.empty();
        }
        return Optional.of(new RpcSettings(
                baseUrl(url.get()),
                headers(settings),
                settings.list("cryo.cable.rpc-cookies"),
                settings.choice("cryo.cable.rpc-disconnect", DisconnectCalls.AUTO),
                settings.duration("cryo.cable.rpc-timeout", Duration.ofSeconds(3)),
                settings.number("cryo.cable.rpc-concurrency", 28, 1, 10_000),
                settings.bytes("cryo.cable.rpc-max-queue", Math.min(32L << 20, memoryLimit / 8)),
                (int) settings.bytes("cryo.cable.rpc-max-reply-size", 1 << 20, 1 << 10, 64 << 20),
                (int) settings.bytes("cryo.cable.rpc-max-state-size", 256 << 10, 1 << 10, 16 << 20)));
    }

    /** Checks the URL and ends it in a slash, so that a method's name can be resolved against it. */
    private static URI baseUrl(String text) {
        SettingException wrong =
                new SettingException("Wrong setting " + URL + " (not shown, as it may hold a password):"
                        + " expected a URL such as http://localhost:3000/_anycable, without a user or a query. gRPC is not"
                        + " supported, so set http_rpc: true in the back end. A host's name cannot have an underscore");
        try {
            URI url = URI.create(text.endsWith("/") ? text : text + "/");
            if (!String.valueOf(url.getScheme()).matches("(?i)https?")
                    || url.getHost() == null
                    || url.getRawUserInfo() != null
                    || url.getRawQuery() != null
                    || url.getRawFragment() != null) {
                throw wrong;
            }
            return url;
        } catch (IllegalArgumentException quotesTheUrl) {
            throw wrong;
        }
    }

    private static List<String> headers(Settings settings) {
        List<String> names = settings.list(HEADERS).stream()
                .map(name -> name.toLowerCase(Locale.ROOT))
                .toList();
        for (String name : names) {
            // Forwarding REMOTE_ADDR would let a client choose the address that the back end sees.
            if (!name.matches("[a-z0-9_.-]+") || name.matches("remote.addr")) {
                throw new SettingException(HEADERS, name, "names of headers, such as cookie,authorization");
            }
        }
        return names.isEmpty() ? List.of("cookie") : names;
    }
}
