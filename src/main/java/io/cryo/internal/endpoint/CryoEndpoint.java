package io.cryo.internal.endpoint;

import io.cryo.internal.container.AnnotatedConnection;
import io.cryo.internal.container.Container;
import io.cryo.internal.cryo.FrameLink;
import io.cryo.internal.cryo.FrameListener;
import io.cryo.internal.cryo.FrameToSend;
import io.cryo.internal.cryo.frame.ReceivedFrame;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.websocket.AcceptedUpgrade;
import io.cryo.internal.transport.websocket.MessageReceiver;
import io.cryo.internal.transport.websocket.SessionLink;
import io.cryo.internal.transport.websocket.UpgradeConfigurator;
import jakarta.websocket.CloseReason;
import jakarta.websocket.HandshakeResponse;
import jakarta.websocket.OnClose;
import jakarta.websocket.OnError;
import jakarta.websocket.OnMessage;
import jakarta.websocket.OnOpen;
import jakarta.websocket.PongMessage;
import jakarta.websocket.Session;
import jakarta.websocket.server.HandshakeRequest;
import jakarta.websocket.server.ServerEndpoint;
import jakarta.websocket.server.ServerEndpointConfig;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * The endpoint that serves Cryo clients; one instance serves one connection.
 *
 * <p>Clients connect at {@code cryo.path}. Their request passes the application's filters and Cryo's validators, and is
 * then upgraded to this endpoint. The annotation names another path, at which nobody is let in, because containers
 * upgrade a request for an endpoint's own path before the last of the application's filters has seen it.
 */
@ServerEndpoint(
        value = CryoEndpoint.PATH,
        configurator = CryoEndpoint.Configurator.class,
        encoders = FrameEncoder.class,
        decoders = FrameDecoder.class)
public class CryoEndpoint {
    static final String PATH = "/cryo-endpoint";

    /** Cryo has no text messages. The server reads one only to refuse it with a reason, so its size limit is small. */
    private static final int MAX_TEXT = 64 << 10;

    /** Decodes the messages that arrived in fragments. The container has its own decoder for whole messages. */
    private final FrameDecoder decoder = new FrameDecoder();

    private final MessageReceiver receiver =
            new MessageReceiver((listener, joined) -> deliver(listener, decoder.decode(joined)));

    @OnOpen
    public void onOpen(Session session) {
        open(session, Container::bound);
    }

    /** Opens the connection. The given function runs first, and must set up the limit on the size of a message. */
    void open(Session session, BiConsumer<Container, AnnotatedConnection> bound) {
        AcceptedUpgrade upgrade = AcceptedUpgrade.claim(session);
        if (upgrade == null) {
            return;
        }
        decoder.init(session.getUserProperties());
        LinkListener listener = receiver.open(
                new EncodingLink(session, upgrade),
                MAX_TEXT,
                () -> bound.accept(upgrade.container(), new Connection(session)));
        if (listener instanceof FrameListener frames) {
            decoder.connect(frames);
        }
    }

    @OnMessage
    public void onFrame(ReceivedFrame frame) {
        LinkListener listener = receiver.admit(frame.size());
        if (listener != null) {
            deliver(listener, frame);
        }
    }

    private static void deliver(LinkListener listener, ReceivedFrame frame) {
        if (listener instanceof FrameListener frames) {
            frames.onFrame(frame);
        }
    }

    @OnMessage
    public void onText(String text) {
        receiver.text(text, true);
    }

    @OnMessage
    public void onPong(PongMessage pong) {
        receiver.pong();
    }

    @OnError
    public void onError(Throwable failure) {
        receiver.failed(failure);
    }

    @OnClose
    public void onClose(CloseReason reason) {
        receiver.closed(reason);
    }

    /** Adds to each handshake the slot through which the connection's decoders find its codec. */
    public static final class Configurator extends UpgradeConfigurator {
        @Override
        public void modifyHandshake(ServerEndpointConfig config, HandshakeRequest request, HandshakeResponse response) {
            super.modifyHandshake(config, request, response);
            FrameDecoder.addSlot(config.getUserProperties());
        }

        @Override
        public <T> T getEndpointInstance(Class<T> type) {
            return type.cast(type == CryoEndpoint.class ? new CryoEndpoint() : new PartialMessageAdapter());
        }
    }

    /** Sends frames through the endpoint's encoder. */
    private static final class EncodingLink extends SessionLink implements FrameLink {
        EncodingLink(Session session, AcceptedUpgrade upgrade) {
            super(session, upgrade);
        }

        @Override
        public void writeFrames(List<FrameToSend> frames, WriteCallback callback) {
            writeObjects(frames, FrameEncoder::encodeInParts, callback);
        }
    }

    private final class Connection implements AnnotatedConnection {
        private final Session session;

        Connection(Session session) {
            this.session = session;
        }

        @Override
        public Session session() {
            return session;
        }

        @Override
        public Class<FrameDecoder> decoderType() {
            return FrameDecoder.class;
        }

        @Override
        public void addPartialHandlers() {
            receiver.addHandlers(session);
        }

        @Override
        public void reportBuffered(int bytes) {
            receiver.reportBuffered(bytes);
        }
    }
}
