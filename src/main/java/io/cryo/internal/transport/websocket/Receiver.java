package io.cryo.internal.transport.websocket;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.LinkListener;
import jakarta.websocket.CloseReason;
import jakarta.websocket.CloseReason.CloseCodes;
import jakarta.websocket.Session;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Turns an endpoint's callbacks into a link and whole messages within the size limit. */
final class Receiver {
    private static final Log LOG = Log.of(Receiver.class);

    /** Null before the connection opens, and for good if it was not admitted. */
    private volatile @Nullable SessionLink link;

    private int limit;

    // The unfinished message. The container calls for one message at a time.
    private @Nullable ByteArrayOutputStream binaryParts;
    private @Nullable StringBuilder textParts;
    private int heldBytes;

    void open(Session session) {
        if (!(session.getUserProperties().remove(AdmissionConfigurator.ADMISSION) instanceof Admission admission)) {
            Closer.closeNow(session, CloseCodes.VIOLATED_POLICY.getCode(), "not admitted");
            return;
        }
        limit = admission.accepted().maxMessageSize();
        // At the default of 0, Tyrus still schedules a timer task for every message.
        session.setMaxIdleTimeout(-1);
        session.setMaxBinaryMessageBufferSize(limit);
        session.setMaxTextMessageBufferSize(limit);
        SessionLink opened = new SessionLink(session, admission);
        link = opened;
        opened.open(admission.accepted().opener());
    }

    void binary(ByteBuffer part, boolean last) {
        LinkListener listener = listenerFor(part.remaining());
        if (listener == null) {
            return;
        }
        if (last && binaryParts == null) {
            listener.onBinary(part);
            return;
        }
        ByteArrayOutputStream parts = Objects.requireNonNullElseGet(binaryParts, ByteArrayOutputStream::new);
        byte[] bytes = new byte[part.remaining()];
        part.get(bytes);
        parts.writeBytes(bytes);
        if (last) {
            dropParts(listener);
            listener.onBinary(ByteBuffer.wrap(parts.toByteArray()));
        } else {
            binaryParts = parts;
            hold(listener, bytes.length);
        }
    }

    void text(String part, boolean last) {
        boolean whole = last && textParts == null;
        // A character is at most three bytes, so a short message needs no counting.
        long size = whole && part.length() <= limit / 3 ? part.length() : utf8Length(part);
        LinkListener listener = listenerFor(size);
        if (listener == null) {
            return;
        }
        if (whole) {
            listener.onText(part);
            return;
        }
        StringBuilder parts = Objects.requireNonNullElseGet(textParts, StringBuilder::new);
        parts.append(part);
        if (last) {
            dropParts(listener);
            listener.onText(parts.toString());
        } else {
            textParts = parts;
            hold(listener, (int) size);
        }
    }

    void pong() {
        LinkListener listener = listenerFor(0);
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
    }

    /** Waits while reading is paused. Null means that the bytes are to be dropped, as the link has ended. */
    private @Nullable LinkListener listenerFor(long size) {
        SessionLink current = link;
        if (current == null) {
            return null;
        }
        LinkListener listener = current.awaitReading();
        if (listener != null && heldBytes + size > limit) {
            dropParts(listener);
            current.refuse(CloseCodes.TOO_BIG.getCode(), "message too large");
            return null;
        }
        if (listener == null) {
            binaryParts = null;
            textParts = null;
        }
        return listener;
    }

    private void hold(LinkListener listener, int bytes) {
        heldBytes += bytes;
        listener.onPartial(heldBytes);
    }

    private void dropParts(LinkListener listener) {
        binaryParts = null;
        textParts = null;
        heldBytes = 0;
        listener.onPartial(0);
    }

    private static long utf8Length(String text) {
        long bytes = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            bytes += c < 0x80 ? 1 : c < 0x800 || Character.isSurrogate(c) ? 2 : 3;
        }
        return bytes;
    }
}
