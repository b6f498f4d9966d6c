package io.cryo.internal.transport.websocket;

import jakarta.websocket.CloseReason;
import jakarta.websocket.OnClose;
import jakarta.websocket.OnError;
import jakarta.websocket.OnMessage;
import jakarta.websocket.OnOpen;
import jakarta.websocket.PongMessage;
import jakarta.websocket.Session;
import jakarta.websocket.server.ServerEndpoint;

/** The endpoint at the default path; one instance serves one connection. {@link RouteEndpoint} serves other paths. */
@ServerEndpoint(
        value = CryoEndpoint.PATH,
        configurator = AdmissionConfigurator.class,
        encoders = FrameEncoder.class,
        decoders = FrameDecoder.class)
public class CryoEndpoint {
    public static final String PATH = "/cryo";

    private final Receiver receiver = new Receiver();

    @OnOpen
    public void onOpen(Session session) {
        receiver.open(session);
    }

    @OnMessage
    public void onFrame(ReceivedFrame frame) {
        receiver.binary(frame.bytes(), true);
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
}
