package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import java.util.HexFormat;
import java.util.Optional;

/** The keys that sign stream names and guard the HTTP routes. Each falls back on {@code cryo.secret}. */
final class CableSecrets {
    private static final String HEX = "hex:";

    final Optional<StreamSigner> streams;
    final Optional<StreamSigner> turbo;
    final Optional<String> broadcastKey;
    final Optional<String> apiKey;
    final Optional<String> rpcKey;
    /** Whether a secret is set for Turbo in particular, so that our signer is known to match the application's. */
    final boolean hasTurboSecret;

    CableSecrets(Settings settings, Optional<String> secret) {
        Optional<StreamSigner> shared = secret.map(text -> new StreamSigner(text.getBytes(UTF_8)));
        streams = signer(settings, "cryo.cable.streams-secret").or(() -> shared);
        turbo = signer(settings, "cryo.cable.turbo-secret").or(() -> streams);
        broadcastKey = settings.text("cryo.cable.broadcast-key").or(() -> shared.map(s -> s.digest("broadcast-cable")));
        apiKey = settings.text("cryo.cable.api-key").or(() -> shared.map(s -> s.digest("api-cable")));
        rpcKey = settings.text("cryo.cable.rpc-key").or(() -> shared.map(s -> s.digest("rpc-cable")));
        hasTurboSecret = settings.text("cryo.cable.turbo-secret").isPresent();
    }

    private static Optional<StreamSigner> signer(Settings settings, String key) {
        return settings.text(key).map(text -> {
            if (!text.startsWith(HEX)) {
                return new StreamSigner(text.getBytes(UTF_8));
            }
            try {
                return new StreamSigner(HexFormat.of().parseHex(text.substring(HEX.length())));
            } catch (IllegalArgumentException notHex) {
                throw new SettingException(key + " starts with hex:, so pairs of hexadecimal digits must follow");
            }
        });
    }
}
