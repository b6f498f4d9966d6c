package io.cryo.internal.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/**
 * One WebSocket message, or one piece of a streamed HTTP response: a head for this peer, followed by a body that may
 * be shared with others. Keeping them apart lets a transport copy each once, straight into its write.
 */
public record WireMessage(boolean isText, byte[] head, Payload body) {
    private static final byte[] NO_HEAD = {};

    /** A message without a head. It is text if the payload is text, and otherwise binary. */
    public static WireMessage of(Payload body) {
        return new WireMessage(body.isText(), NO_HEAD, body);
    }

    public int size() {
        return head.length + body.size();
    }

    /** Head and body in one array, which must not be changed. */
    public byte[] joined() {
        if (head.length == 0) {
            return body.bytes();
        }
        if (body.size() == 0) {
            return head;
        }
        byte[] all = Arrays.copyOf(head, size());
        System.arraycopy(body.bytes(), 0, all, head.length, body.size());
        return all;
    }

    public String asText() {
        return head.length == 0 ? body.asText() : new String(joined(), UTF_8);
    }
}
