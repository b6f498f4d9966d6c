package io.cryo.internal.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Optional;

/** Cuts text to a number of UTF-8 bytes, and decodes UTF-8 strictly. */
public final class Utf8 {
    private Utf8() {}

    /** The longest start of the text, in whole characters, that fits so many bytes. */
    public static String cut(String text, int maxBytes) {
        byte[] bytes = text.getBytes(UTF_8);
        if (bytes.length <= maxBytes) {
            return text;
        }
        int end = maxBytes;
        while ((bytes[end] & 0xC0) == 0x80) {
            end--;
        }
        return new String(bytes, 0, end, UTF_8);
    }

    /** The text, or empty if the bytes are not valid UTF-8. */
    public static Optional<String> decode(Payload payload) {
        String text = payload.asText();
        // The lenient decoder is much faster, and leaves a replacement character wherever it met a fault.
        if (text.indexOf('\uFFFD') >= 0) {
            try {
                UTF_8.newDecoder().decode(ByteBuffer.wrap(payload.bytes()));
            } catch (CharacterCodingException invalid) {
                return Optional.empty();
            }
        }
        return Optional.of(text);
    }
}
