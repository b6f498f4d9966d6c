package io.cryo.internal.standalone.tyrus;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.rfc6455.ControlWriter;
import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.transport.rfc6455.WebSocketFrames;
import jakarta.websocket.CloseReason;
import jakarta.websocket.CloseReason.CloseCodes;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import org.glassfish.tyrus.core.CloseReasons;
import org.glassfish.tyrus.spi.CompletionHandler;
import org.glassfish.tyrus.spi.Connection;
import org.glassfish.tyrus.spi.WebSocketEngine;
import org.glassfish.tyrus.spi.Writer;
import org.jspecify.annotations.Nullable;

/**
 * What lies between Tyrus and one socket. Tyrus reads every frame and writes the control frames. Messages are framed
 * here, beneath it, so that a whole batch is one write where Tyrus would make one for each.
 */
final class TyrusConnection extends Writer implements RawSocket.Reader, SocketControl, Refragmenter.Sink {
    private final RawSocket socket;
    private final Refragmenter refragmenter;
    private final ControlWriter control;

    // Set before anything is read, and let go of at the close.
    private volatile @Nullable Connection tyrus;

    TyrusConnection(RawSocket socket, int maxMessageSize) {
        this.socket = socket;
        control = new ControlWriter(socket);
        refragmenter = new Refragmenter(maxMessageSize, this);
    }

    void open(WebSocketEngine.UpgradeInfo upgrade) {
        tyrus = Objects.requireNonNull(upgrade.createConnection(this, reason -> close()), "Tyrus refused the upgrade");
    }

    @Override
    public void onBytes(ByteBuffer bytes) {
        refragmenter.read(bytes);
    }

    @Override
    public void pass(ByteBuffer frames) {
        Connection opened = tyrus;
        if (opened != null) {
            opened.getReadHandler().handle(frames);
        }
    }

    @Override
    public void refuse(int code, String reason) {
        Connection opened = tyrus;
        if (opened != null) {
            opened.close(new CloseReason(CloseCodes.getCloseCode(code), reason));
        }
    }

    @Override
    public void onEnd() {
        Connection opened = tyrus;
        if (opened != null) {
            opened.close(CloseReasons.CLOSED_ABNORMALLY.getCloseReason());
        }
    }

    @Override
    public void write(ByteBuffer frame, CompletionHandler<ByteBuffer> handler) {
        control.write(frame);
        // At once, so that Tyrus never makes a thread wait for a peer.
        handler.completed(frame);
    }

    /** The socket lingers, and must not keep the endpoint's unfinished message, which no budget counts any more. */
    @Override
    public void close() {
        tyrus = null;
        socket.finish();
    }

    @Override
    public void release() {
        socket.release();
    }

    @Override
    public boolean setReading(boolean reading) {
        socket.setReading(reading);
        return true;
    }

    @Override
    public boolean gathersWrites() {
        return true;
    }

    @Override
    public boolean write(List<WireMessage> messages, WriteCallback callback) {
        // After the close frame Tyrus fails the write, in turn with its report of the close.
        boolean open = !control.isCloseSent();
        if (open) {
            socket.write(WebSocketFrames.of(messages), callback);
        }
        return open;
    }
}
