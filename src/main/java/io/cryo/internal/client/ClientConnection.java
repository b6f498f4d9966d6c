package io.cryo.internal.client;

import io.cryo.internal.client.socket.UpgradeRequest;
import io.cryo.internal.client.socket.WebSocketLink;
import io.cryo.internal.cryo.ConnectionCodec;
import io.cryo.internal.cryo.cale.CaleCipher;
import io.cryo.internal.cryo.cale.CaleKeyPair;
import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.FrameCodec;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.LinkWriter;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * One WebSocket connection of a Java client. It runs the CALE handshake if there is one, decodes incoming frames for
 * the {@link ClientSession}, and encodes the outbox's messages.
 */
final class ClientConnection extends LinkWriter {

    /**
     * The lowest limit on incoming frames. It leaves room for the protocol's own frames, including a stream's chunks.
     */
    private static final int LEAST_FRAME_LIMIT = 1 << 20;

    private final WebSocketLink link;
    private final ClientOptions options;
    private final ClientSession session;

    /**
     * The cipher from the key exchange, which is used only after HANDSHAKE_DONE. Only the reading thread uses this
     * field.
     */
    private @Nullable CaleCipher agreed;

    private volatile ConnectionCodec codec;

    private ClientConnection(
            WebSocketLink link, ClientRuntime runtime, ClientOptions options, FrameCodec codec, ClientSession session) {
        super(link, runtime.timers, ClientOptions.CLOSE_TIMEOUT);
        this.link = link;
        this.options = options;
        this.codec = new ConnectionCodec(codec);
        this.session = session;
    }

    static ClientConnection of(ClientRuntime runtime, ClientOptions options, FrameCodec codec, ClientSession session) {
        WebSocketLink link =
                new WebSocketLink(runtime.network, runtime.timers, frameLimit(options), ClientOptions.CLOSE_TIMEOUT);
        return new ClientConnection(link, runtime, options, codec, session);
    }

    private static int frameLimit(ClientOptions options) {
        return Math.max(options.maxMessageSize(), LEAST_FRAME_LIMIT) + FrameCodec.MAX_OVERHEAD;
    }

    /** Resolves the server's name, which may block, and sends the upgrade request. */
    CompletionStage<?> dial(UpgradeRequest request) {
        return link.open(request, this, this::onUpgraded);
    }

    private void onUpgraded() {
        if (!options.isCryo2()) {
            writeFrame(Frame.EndpointInfo.OURS);
        }
        session.onUpgraded(this);
    }

    private void writeFrame(Frame frame) {
        writeDirectly(List.of(codec.encode(frame)));
    }

    @Override
    public void onText(String message) {
        fail(CloseCode.CLIENT_FAULT, "the server sent a text message, which is not Cryo");
    }

    @Override
    public void onPartial(int heldBytes) {
        if (heldBytes > frameLimit(options)) {
            fail(CloseCode.CLIENT_FAULT, ServerFrameHandler.tooBig(options));
        } else {
            session.onProgress();
        }
    }

    @Override
    public void onBinary(ByteBuffer message) {
        boolean inHandshake = options.cale() && !codec.isSecured();
        try {
            Frame frame = codec.decode(message).frame();
            if (inHandshake) {
                continueHandshake(frame);
            } else if (frame instanceof Frame.ServerHello && !options.cale()) {
                fail(CloseCode.CALE_MISMATCH, "the server requires CALE");
            } else {
                session.onFrame(this, frame);
            }
        } catch (BadFrameException bad) {
            fail(inHandshake ? CloseCode.CALE_FAILURE : CloseCode.CLIENT_FAULT, String.valueOf(bad.getMessage()));
        }
    }

    private void continueHandshake(Frame frame) throws BadFrameException {
        if (agreed == null && frame instanceof Frame.ServerHello hello) {
            CaleKeyPair keys = CaleKeyPair.generate();
            agreed = keys.clientCipher(hello.publicKey());
            writeFrame(new Frame.ClientHello(0, keys.publicKey()));
        } else if (agreed == null) {
            fail(CloseCode.CALE_MISMATCH, "the server does not use CALE");
        } else if (frame instanceof Frame.HandshakeDone done) {
            writeFrame(done);
            codec = codec.secured(agreed);
            session.onSecured(this);
        } else {
            throw new BadFrameException("a frame came out of turn in the CALE handshake");
        }
    }

    private void fail(int code, String reason) {
        session.onBadInput(this, SessionEnd.badInput(code, reason));
    }

    @Override
    protected void onLinkEnded(SessionEnd end) {
        session.onLinkEnded(this, end);
    }

    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return codec.encode(OutgoingFrame.frameOf(message));
    }

    /** Answers the server's goodbye. */
    void acknowledge(Frame.Bye bye, SessionEnd end) {
        WireMessage ack = bye.ack() == AckNumbers.NONE ? null : codec.encode(new Frame.Ack(bye.ack()));
        closeLink(ack, end.code(), end.reason());
    }

    /** Closes, if that has not happened yet, and completes when nothing more will be written. */
    CompletionStage<Void> close(SessionEnd end) {
        closeLink(null, end.code(), end.reason());
        return link.finished();
    }
}
