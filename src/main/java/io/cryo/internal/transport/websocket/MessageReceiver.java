package io.cryo.internal.transport.websocket;

import io.cryo.internal.transport.CloseCode;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.transport.Fragments;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.util.Log;
import jakarta.websocket.CloseReason;
import jakarta.websocket.MessageHandler;
import jakarta.websocket.PongMessage;
import jakarta.websocket.Session;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Turns an endpoint's callbacks into a link and whole messages within the size limit. */
public final class MessageReceiver {
    private static final Log LOG = Log.of(MessageReceiver.class);

    private final BiConsumer<LinkListener, ByteBuffer> wholeBinary;

    /** Null before the connection opens, and for good if it was not admitted. */
    private volatile @Nullable SessionLink link;

    private int limit;

    /**
     * The unfinished message, text as UTF-8. A close clears it from any thread, so it is read once, before the link is
     * found open: a last fragment must never pass for a whole message.
     */
    private volatile @Nullable ByteBuffer parts;

    /** Takes what passes a whole binary message on to the listener. */
    public MessageReceiver(BiConsumer<LinkListener, ByteBuffer> wholeBinary) {
        this.wholeBinary = wholeBinary;
    }

    /**
     * Opens the route's side of the link, and returns its listener; null if the link has ended already.
     *
     * @param maxText the most of a text message that the container should keep, if that is below the route's limit
     * @param prepare sets up the session's handlers
     */
    public @Nullable LinkListener open(SessionLink opened, int maxText, Runnable prepare) {
        limit = opened.maxMessageSize();
        opened.limitBuffers(maxText);
        link = opened;
        return opened.open(prepare);
    }

    /** Has the container pass each part of a message here as it arrives. */
    @SuppressWarnings("Convert2Lambda") // Liberty reads a handler's message type from its generic interface.
    public void addHandlers(Session session) {
        session.addMessageHandler(ByteBuffer.class, new MessageHandler.Partial<ByteBuffer>() {
            @Override
            public void onMessage(ByteBuffer part, boolean last) {
                binary(part, last);
            }
        });
        session.addMessageHandler(String.class, new MessageHandler.Partial<String>() {
            @Override
            public void onMessage(String part, boolean last) {
                text(part, last);
            }
        });
        session.addMessageHandler(PongMessage.class, new MessageHandler.Whole<PongMessage>() {
            @Override
            public void onMessage(PongMessage pong) {
                pong();
            }
        });
    }

    /** The listener for a whole message of that size, once reading is not paused. Null means that it is dropped. */
    public @Nullable LinkListener admit(int size) {
        return listenerFor(null, size);
    }

    /** The container itself holds so many bytes of an unfinished message. */
    public void reportBuffered(int bytes) {
        LinkListener listener = listenerFor(null, 0);
        if (listener != null) {
            listener.onPartial(bytes);
        }
    }

    private void binary(ByteBuffer part, boolean last) {
        ByteBuffer earlier = parts;
        LinkListener listener = listenerFor(earlier, part.remaining());
        if (listener == null) {
            return;
        }
        if (last && earlier == null) {
            wholeBinary.accept(listener, part);
            return;
        }
        ByteBuffer gathered = gather(earlier, part, listener);
        if (last) {
            dropParts(listener);
            wholeBinary.accept(listener, gathered.flip());
        }
    }

    public void text(String part, boolean last) {
        ByteBuffer earlier = parts;
        // A character is at most three bytes, so a short message needs no measuring.
        if (last && earlier == null && part.length() <= limit / 3) {
            LinkListener listener = listenerFor(null, part.length());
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

    public void pong() {
        LinkListener listener = listenerFor(null, 0);
        if (listener != null) {
            listener.onPong();
        }
    }

    public void failed(Throwable failure) {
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

    public void closed(CloseReason reason) {
        SessionLink current = link;
        if (current != null) {
            current.closedByContainer(reason.getCloseCode().getCode(), reason.getReasonPhrase());
        }
        // The endpoint stays reachable for as long as its socket lingers.
        parts = null;
    }

    /** Waits while reading is paused. Null means that the bytes are to be dropped, as the link has ended. */
    private @Nullable LinkListener listenerFor(@Nullable ByteBuffer earlier, int size) {
        SessionLink current = link;
        if (current == null) {
            return null;
        }
        LinkListener listener = current.awaitReading(size);
        if (listener == null) {
            parts = null;
        } else if ((earlier == null ? 0L : earlier.position()) + size > limit) {
            dropParts(listener);
            current.refuse(CloseCode.TOO_BIG, "message too large");
            return null;
        }
        return listener;
    }

    private ByteBuffer gather(@Nullable ByteBuffer earlier, ByteBuffer part, LinkListener listener) {
        ByteBuffer gathered = Fragments.append(earlier, part, limit, listener::onPartial);
        parts = gathered;
        return gathered;
    }

    private void dropParts(LinkListener listener) {
        parts = null;
        listener.onPartial(0);
    }
}
