package io.cryo.internal.transport.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.LinkListener;
import jakarta.websocket.CloseReason;
import jakarta.websocket.CloseReason.CloseCodes;
import jakarta.websocket.Session;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Turns an endpoint's callbacks into a link and whole messages within the size limit. */
final class Receiver {
    private static final Log LOG = Log.of(Receiver.class);

    /** Null before the connection opens, and for good if it was not admitted. */
    private volatile @Nullable SessionLink link;

    private int limit;

    /**
     * The unfinished message, text as UTF-8. A close clears it from any thread, so it is read once, before the link is
     * found open: a last fragment must never pass for a whole message.
     */
    private volatile @Nullable ByteBuffer parts;

    void open(Session session) {
        if (!(session.getUserProperties().remove(AdmissionConfigurator.ADMISSION) instanceof Admission admission)) {
            Closer.closeNow(session, CloseCodes.VIOLATED_POLICY.getCode(), "not admitted");
            return;
        }
        limit = admission.accepted().maxMessageSize();
        IdleTimer.switchOff(session);
        session.setMaxBinaryMessageBufferSize(limit);
        session.setMaxTextMessageBufferSize(limit);
        SessionLink opened = new SessionLink(session, admission);
        link = opened;
        opened.open(admission.accepted().opener());
    }

    void binary(ByteBuffer part, boolean last) {
        ByteBuffer earlier = parts;
        LinkListener listener = listenerFor(earlier, part.remaining());
        if (listener == null) {
            return;
        }
        if (last && earlier == null) {
            listener.onBinary(part);
            return;
        }
        ByteBuffer gathered = gather(earlier, part, listener);
        if (last) {
            dropParts(listener);
            listener.onBinary(gathered.flip());
        }
    }

    void text(String part, boolean last) {
        ByteBuffer earlier = parts;
        // A character is at most three bytes, so a short message needs no measuring.
        if (last && earlier == null && part.length() <= limit / 3) {
            LinkListener listener = listenerFor(null, 0);
            if (listener != null) {
                listener.onText(part);
            }
            return;
        }
        ByteBuffer bytes = ByteBuffer.wrap(part.getBytes(UTF_8));
        LinkListener listener = listenerFor(earlier, bytes.remaining());
        if (listener == null) {
            return;
        }
        if (last && earlier == null) {
            listener.onText(part);
            return;
        }
        ByteBuffer gathered = gather(earlier, bytes, listener);
        if (last) {
            dropParts(listener);
            listener.onText(new String(gathered.array(), gathered.arrayOffset(), gathered.position(), UTF_8));
        }
    }

    void pong() {
        LinkListener listener = listenerFor(null, 0);
        if (listener != null) {
            listener.onPong();
        }
    }

    void failed(Throwable failure) {
        SessionLink current = link;
        if (current == null || !current.isOpen()) {
            return;
        }
        if (failure instanceof IOException) {
            LOG.debug(() -> "A connection failed: " + failure);
        } else {
            LOG.warn("A connection failed", failure);
        }
        // The container would read on, past a message that may have been lost.
        current.abort();
    }

    void closed(CloseReason reason) {
        SessionLink current = link;
        if (current != null) {
            current.closedByContainer(reason.getCloseCode().getCode(), reason.getReasonPhrase());
        }
        // The endpoint stays reachable for as long as its socket lingers.
        parts = null;
    }

    /** Waits while reading is paused. Null means that the bytes are to be dropped, as the link has ended. */
    private @Nullable LinkListener listenerFor(@Nullable ByteBuffer earlier, long size) {
        SessionLink current = link;
        if (current == null) {
            return null;
        }
        LinkListener listener = current.awaitReading();
        if (listener == null) {
            parts = null;
        } else if ((earlier == null ? 0 : earlier.position()) + size > limit) {
            dropParts(listener);
            current.refuse(CloseCodes.TOO_BIG.getCode(), "message too large");
            return null;
        }
        return listener;
    }

    private ByteBuffer gather(@Nullable ByteBuffer earlier, ByteBuffer part, LinkListener listener) {
        ByteBuffer gathered = earlier == null ? ByteBuffer.allocate(0) : earlier;
        if (gathered.remaining() < part.remaining()) {
            long needed = (long) gathered.position() + part.remaining();
            int capacity = (int) Math.min(limit, Math.max(needed, 2L * gathered.capacity()));
            gathered = ByteBuffer.allocate(capacity).put(gathered.flip());
            listener.onPartial(capacity);
        }
        parts = gathered;
        return gathered.put(part);
    }

    private void dropParts(LinkListener listener) {
        parts = null;
        listener.onPartial(0);
    }
}
