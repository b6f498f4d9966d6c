package io.cryo.internal.cryo.frame;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.cryo.internal.transport.Payload;
import java.util.Arrays;

/**
 * Escapes an application's text that looks like JSON-RPC. This project's clients act on the server's JSON-RPC replies
 * and notifications, so without the escape a user could forge those through a text that the application relays.
 */
public final class LiteralText {
    private static final String ESCAPE = "cryo.text:";
    private static final String CALL = "{\"jsonrpc\":";
    private static final String BATCH = "[" + CALL;
    private static final byte[][] RESERVED_STARTS = {
        ESCAPE.getBytes(US_ASCII), CALL.getBytes(US_ASCII), BATCH.getBytes(US_ASCII)
    };

    private LiteralText() {}

    public static Payload escape(Payload payload) {
        if (payload.isText()) {
            for (byte[] start : RESERVED_STARTS) {
                if (payload.size() >= start.length
                        && Arrays.equals(payload.bytes(), 0, start.length, start, 0, start.length)) {
                    return Payload.text(ESCAPE + payload.asText());
                }
            }
        }
        return payload;
    }

    /** Whether a received text, before it is unescaped, is a JSON-RPC reply or notification of the server. */
    public static boolean isJsonRpc(String text) {
        return text.startsWith(CALL) || text.startsWith(BATCH);
    }

    /** Restores the application's text from a received one that is not JSON-RPC. */
    public static String unescape(String text) {
        return text.startsWith(ESCAPE) ? text.substring(ESCAPE.length()) : text;
    }
}
