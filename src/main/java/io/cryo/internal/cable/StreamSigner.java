package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.json.Json;
import jakarta.json.JsonString;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs and verifies stream names as Rails' {@code MessageVerifier} does. Immutable. */
final class StreamSigner {
    private static final String ALGORITHM = "HmacSHA256";
    private static final String SEPARATOR = "--";

    private final SecretKeySpec key;

    StreamSigner(byte[] key) {
        this.key = new SecretKeySpec(key, ALGORITHM);
    }

    String sign(String stream) {
        String encoded = Base64.getEncoder().encodeToString(Json.quote(stream).getBytes(UTF_8));
        return encoded + SEPARATOR + digest(encoded);
    }

    /** Returns the stream's name if the signature is valid. Nothing is decoded before the signature is checked. */
    Optional<String> verify(String signed) {
        String[] parts = signed.split(SEPARATOR, -1);
        if (parts.length != 2 || !MessageDigest.isEqual(digest(parts[0]).getBytes(UTF_8), parts[1].getBytes(UTF_8))) {
            return Optional.empty();
        }
        try {
            return Json.parse(new String(Base64.getDecoder().decode(parts[0]), UTF_8))
                    .filter(JsonString.class::isInstance)
                    .map(name -> ((JsonString) name).getString());
        } catch (IllegalArgumentException notBase64) {
            return Optional.empty();
        }
    }

    /** Returns the HMAC in lower-case hex. AnyCable derives its HTTP keys in the same way. */
    String digest(String text) {
        try {
            Mac mac = Mac.getInstance(ALGORITHM);
            mac.init(key);
            return HexFormat.of().formatHex(mac.doFinal(text.getBytes(UTF_8)));
        } catch (GeneralSecurityException everyJvmHasIt) {
            throw new IllegalStateException(everyJvmHasIt);
        }
    }
}
