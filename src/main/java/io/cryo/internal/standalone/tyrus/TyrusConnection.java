package io.cryo.internal.standalone.tyrus;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.container.AnnotatedConnection;
import io.cryo.internal.container.SocketControl;
import io.cryo.internal.container.TyrusHandlers;
import io.cryo.internal.cryo.frame.ReceivedFrame;
import io.cryo.internal.endpoint.FrameDecoder;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.rfc6455.WebSocketFrames;
import jakarta.websocket.CloseReason;
import jakarta.websocket.CloseReason.CloseCodes;
import jakarta.websocket.MessageHandler;
import jakarta.websocket.PongMessage;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import org.glassfish.tyrus.spi.CompletionHandler;
import org.glassfish.tyrus.spi.Connection;
import org.glassfish.tyrus.spi.WebSocketEngine;
import org.glassfish.tyrus.spi.Writer;
import org.jspecify.annotations.Nullable;

/**
 * Connects one Tyrus session to a {@link Link}, which does the WebSocket framing. Each message from the link passes the
 * endpoint's decoder, and Tyrus then calls the endpoint's {@code @OnMessage} method with the result.
 *
 * <p>Tyrus's own frame parser and its search for a decoder are not used. Together they take longer than all the rest of
 * an echo, and the parser checks a frame's size only after it has buffered the frame.
 */
final class TyrusConnection extends Writer implements LinkListener, SocketControl {
    private static final PongMessage PONG = () -> ByteBuffer.allocate(0);

    private final Link link;
    private final FrameDecoder decoder = new FrameDecoder();

    // Both are set before the first message. The endpoint is null again once the session has closed.
    private volatile @Nullable Connection tyrus;
    private volatile @Nullable Endpoint endpoint;

    private record Endpoint(
            AnnotatedConnection connection,
            MessageHandler.Whole<ReceivedFrame> onFrame,
            MessageHandler.Whole<String> onText,
            MessageHandler.Whole<PongMessage> onPong) {}

    TyrusConnection(Link link) {
        this.link = link;
    }

    /** Opens the session, and with it the endpoint, which calls {@link #attach} on this thread. */
    void open(WebSocketEngine.UpgradeInfo upgrade) {
        tyrus = Objects.requireNonNull(upgrade.createConnection(this, reason -> {}), "Tyrus refused the upgrade");
    }

    void attach(AnnotatedConnection connection) {
        decoder.init(connection.session().getUserProperties());
        endpoint = new Endpoint(
                connection,
                TyrusHandlers.find(connection.session(), ReceivedFrame.class),
                TyrusHandlers.find(connection.session(), String.class),
                TyrusHandlers.find(connection.session(), PongMessage.class));
    }

    @Override
    public void onBinary(ByteBuffer message) {
        Endpoint target = endpoint;
        if (target != null) {
            dispatch(target, target.onFrame(), decoder.decode(message));
        }
    }

    @Override
    public void onText(String message) {
        Endpoint target = endpoint;
        if (target != null) {
            dispatch(target, target.onText(), message);
        }
    }

    @Override
    public void onPong() {
        Endpoint target = endpoint;
        if (target != null) {
            dispatch(target, target.onPong(), PONG);
        }
    }

    private <T> void dispatch(Endpoint target, MessageHandler.Whole<T> handler, T message) {
        handler.onMessage(message);
        if (endpoint == null) {
            // If another thread closed the session first, Tyrus has just made a new endpoint for it and would keep it.
            TyrusHandlers.discardEndpoint(target.connection().session());
        }
    }

    @Override
    public void onPartial(int heldBytes) {
        Endpoint target = endpoint;
        if (target != null) {
            target.connection().reportBuffered(heldBytes);
        }
    }

    @Override
    public void onClosed(int code, String reason) {
        endpoint = null;
        Objects.requireNonNull(tyrus).close(new CloseReason(CloseCodes.getCloseCode(code), reason));
    }

    /** Turns a control frame that Tyrus sends, which is a ping or a close, into the same call on the link. */
    @Override
    public void write(ByteBuffer frame, CompletionHandler<ByteBuffer> handler) {
        // A control frame from a server has a header of two bytes. Tyrus always puts a code in a close frame.
        ByteBuffer payload = frame.slice(frame.position() + 2, frame.remaining() - 2);
        if ((frame.get(frame.position()) & WebSocketFrames.OPCODE) == WebSocketFrames.CLOSE) {
            endpoint = null;
            link.close(payload.getChar(), UTF_8.decode(payload).toString());
        } else {
            link.ping();
        }
        // The write counts as done at once, so that Tyrus never makes a thread wait for a peer.
        handler.completed(frame);
    }

    /** Does nothing, because the link closes its socket after the close frame. */
    @Override
    public void close() {}

    @Override
    public void abort() {
        link.abort();
    }

    @Override
    public boolean setReading(boolean reading) {
        if (reading) {
            link.resumeReading();
        } else {
            link.pauseReading();
        }
        return true;
    }

    @Override
    public boolean gathersWrites(int messages) {
        return true;
    }

    @Override
    public boolean write(List<WireMessage> messages, WriteCallback callback) {
        link.write(messages, callback);
        return true;
    }
}
