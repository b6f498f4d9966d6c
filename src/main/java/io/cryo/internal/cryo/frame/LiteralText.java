package io.cryo.internal.cryo.frame;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.cryo.internal.transport.Payload;
import java.util.Arrays;

/** Keeps an application's text, which may be another user's, from passing for the server's JSON-RPC in our clients. */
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

    /** Whether a text, as it arrived, is a reply or a notification. */
    public static boolean isJsonRpc(String text) {
        return text.startsWith(CALL) || text.startsWith(BATCH);
    }

    /** The application's text, from one that is not JSON-RPC. */
    public static String unescape(String text) {
        return text.startsWith(ESCAPE) ? text.substring(ESCAPE.length()) : text;
    }
}
