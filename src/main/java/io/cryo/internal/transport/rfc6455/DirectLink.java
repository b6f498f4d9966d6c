package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.CloseStatus;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Log;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Link} that does the WebSocket framing itself, on an upgraded socket. It calls neither the socket nor the
 * listener under its lock.
 */
public final class DirectLink implements Link, RawSocket.Reader, FrameReader.Control {
    private static final Log LOG = Log.of(DirectLink.class);

    private final RawSocket socket;
    private final ControlWriter control;

    // Both are null unless the connection has negotiated compression.
    private final @Nullable PerMessageDeflate deflate;
    private final @Nullable PausableInput compressedInput;

    // Changed under this object's lock.
    /** Null until the opener has returned, and again once the link has ended. */
    private volatile @Nullable FrameReader reader;
    /** The first cause of the end, once there is one. */
    private volatile @Nullable CloseStatus closeStatus;

    private @Nullable LinkListener listener;

    private DirectLink(RawSocket socket, @Nullable PerMessageDeflate deflate) {
        this.socket = socket;
        this.deflate = deflate;
        compressedInput = deflate == null ? null : deflate.newInput(socket, this::read);
        control = new ControlWriter(socket);
    }

    /**
     * Opens the route's link on a socket whose 101 response has been written, and returns the reader for its bytes.
     *
     * @param deflate the result of {@link Compression#negotiate}, which the 101 response has announced
     */
    public static RawSocket.Reader open(
            RawSocket socket, Upgrade.Accepted accepted, @Nullable PerMessageDeflate deflate) {
        DirectLink link = new DirectLink(socket, deflate);
        if (!LOG.guard(
                "Opening a connection", () -> link.attach(accepted.opener().apply(link), accepted.maxMessageSize()))) {
            link.abort();
        }
        return link;
    }

    private void attach(LinkListener opened, int maxMessageSize) {
        CloseStatus early;
        synchronized (this) {
            early = closeStatus;
            if (early == null) {
                listener = opened;
                reader = new FrameReader(maxMessageSize, deflate, opened, this);
            }
        }
        if (early != null) {
            opened.onClosed(early.code(), early.reason());
        }
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        if (control.isCloseSent()) {
            callback.done(false);
        } else {
            socket.write(deflate == null ? WebSocketFrames.of(messages) : deflate.frames(messages), callback);
        }
    }

    @Override
    public void ping() {
        control.write(WebSocketFrames.control(WebSocketFrames.PING, new byte[0]));
    }

    @Override
    public void pauseReading() {
        if (compressedInput == null) {
            socket.setReading(false);
        } else {
            compressedInput.pause();
        }
    }

    @Override
    public void resumeReading() {
        if (compressedInput == null) {
            socket.setReading(true);
        } else {
            compressedInput.resume();
        }
    }

    @Override
    public void close(int code, String reason) {
        if (end(code, reason)) {
            control.write(WebSocketFrames.close(code, reason));
            socket.finish();
        }
    }

    @Override
    public void abort() {
        // If the link has been closed already, the socket is left to deliver the close frame until its own deadline.
        if (end(CloseCode.LOST, "")) {
            socket.abort();
        }
    }

    @Override
    public void onBytes(ByteBuffer bytes) {
        if (compressedInput == null) {
            read(bytes);
        } else {
            compressedInput.onBytes(bytes);
        }
    }

    private int read(ByteBuffer bytes) {
        FrameReader current = reader;
        if (current == null) {
            bytes.position(bytes.limit());
            return 0;
        }
        try {
            current.read(bytes);
            return current.lastInflatedSize();
        } catch (RuntimeException failure) {
            // The message that failed may be lost, so the connection must not go on to the next one.
            LOG.warn("A connection failed", failure);
            abort();
            return 0;
        }
    }

    @Override
    public void onEnd() {
        if (compressedInput == null) {
            abort();
        } else {
            compressedInput.afterBacklog(this::abort);
        }
    }

    @Override
    public void onPing(byte[] payload) {
        control.write(WebSocketFrames.control(WebSocketFrames.PONG, payload));
    }

    @Override
    public void onClose(int code, String reason) {
        close(code, reason);
    }

    @Override
    public void onFault(int code, String reason) {
        close(code, reason);
    }

    /**
     * Records the end and tells the listener. This precedes the close frame, because the listener would take a write
     * that fails afterwards for a lost connection. Returns false if the link had ended already.
     */
    private boolean end(int code, String reason) {
        LinkListener toNotify;
        FrameReader stopped;
        synchronized (this) {
            if (closeStatus != null) {
                return false;
            }
            closeStatus = new CloseStatus(code, reason);
            toNotify = listener;
            listener = null;
            stopped = reader;
            reader = null;
        }
        if (compressedInput != null) {
            compressedInput.close();
        }
        if (toNotify != null && stopped != null) {
            stopped.stop();
            LOG.guard("Ending a connection", () -> toNotify.onClosed(code, reason));
        }
        return true;
    }
}
