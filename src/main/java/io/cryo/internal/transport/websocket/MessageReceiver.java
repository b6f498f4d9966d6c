package io.cryo.internal.transport.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.transport.CloseCode;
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

/**
 * Receives the callbacks of one endpoint instance, and passes whole messages on to the link's listener. It joins
 * fragments, enforces the size limit, and applies any pause in reading.
 */
public final class MessageReceiver {
    private static final Log LOG = Log.of(MessageReceiver.class);

    private final BiConsumer<LinkListener, ByteBuffer> wholeBinary;

    /** Null before the connection opens. It stays null if no route accepted the connection. */
    private volatile @Nullable SessionLink link;

    private int limit;

    /**
     * The fragments of the unfinished message, with text as UTF-8. A close on another thread may clear this field at
     * any time. So each method reads it once, before checking that the link is open; otherwise a last fragment could be
     * delivered as if it were a whole message.
     */
    private volatile @Nullable ByteBuffer parts;

    /** Creates a receiver that delivers each whole binary message through the given function. */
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

    /**
     * Waits while reading is paused, and returns the listener for a whole message of that size. The result is null if
     * the message must be dropped, because it is too large or the link has ended.
     */
    public @Nullable LinkListener admit(int size) {
        return listenerFor(null, size);
    }

    /**
     * Reports that the container holds that many bytes of an unfinished message, so that they count towards the memory
     * budget.
     */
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
        // Abort, because the container would otherwise go on reading after a message that may have been lost.
        current.abort();
    }

    public void closed(CloseReason reason) {
        SessionLink current = link;
        if (current != null) {
            current.closedByContainer(reason.getCloseCode().getCode(), reason.getReasonPhrase());
        }
        // Free the fragments now, because the endpoint stays reachable for as long as its socket lingers.
        parts = null;
    }

    /**
     * Waits while reading is paused, and checks the size limit. Returns null if the bytes must be dropped because the
     * link has ended.
     */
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
