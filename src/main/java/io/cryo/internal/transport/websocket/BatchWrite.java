package io.cryo.internal.transport.websocket;

import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import jakarta.websocket.RemoteEndpoint;
import jakarta.websocket.SendHandler;
import jakarta.websocket.SendResult;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Sends a batch through the standard asynchronous API, and starts each message only when the previous one is done,
 * because Liberty drops a send that overlaps another. It sends in a loop and not from the completion handler, because
 * Tyrus calls that handler inside the send, which would recurse without limit.
 */
final class BatchWrite implements SendHandler {
    private final RemoteEndpoint.Async remote;
    private final Iterator<?> messages;
    /** Holds null once the callback has run. */
    private final AtomicReference<@Nullable WriteCallback> callback;
    /**
     * True during a send. The sending thread and the completion handler both clear it, and whichever comes second sends
     * the next message.
     */
    private final AtomicBoolean sending = new AtomicBoolean();

    BatchWrite(RemoteEndpoint.Async remote, List<?> messages, WriteCallback callback) {
        this.remote = remote;
        this.messages = messages.iterator();
        this.callback = new AtomicReference<>(callback);
    }

    void proceed() {
        while (callback.get() != null && messages.hasNext()) {
            sending.set(true);
            send(messages.next());
            if (sending.getAndSet(false)) {
                return;
            }
        }
        finish(true);
    }

    private void send(Object message) {
        try {
            if (!(message instanceof WireMessage encoded)) {
                remote.sendObject(message, this);
            } else if (encoded.isText()) {
                remote.sendText(encoded.asText(), this);
            } else {
                remote.sendBinary(ByteBuffer.wrap(encoded.joined()), this);
            }
        } catch (RuntimeException closed) {
            finish(false);
        }
    }

    @Override
    public void onResult(SendResult result) {
        if (!result.isOK()) {
            finish(false);
        } else if (!sending.getAndSet(false)) {
            proceed();
        }
    }

    /** Reports the result of the batch. Only the first call has an effect. */
    void finish(boolean written) {
        WriteCallback waiting = callback.getAndSet(null);
        if (waiting != null) {
            waiting.done(written);
        }
    }
}
