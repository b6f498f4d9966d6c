package io.cryo.bench.app;

import jakarta.websocket.OnError;
import jakarta.websocket.OnMessage;
import jakarta.websocket.OnOpen;
import jakarta.websocket.Session;
import jakarta.websocket.server.ServerEndpoint;
import java.io.IOException;
import java.nio.ByteBuffer;

/** The same frames with nothing around them, sent in the cheapest way that the containers offer: by blocking. */
@ServerEndpoint("/bare")
public class BareEndpoint {
    private static final int HEADER_BYTES = 21;
    private static final int ACK_NUMBER = 16;
    private static final int TYPE = 20;
    private static final byte BINARY = 4;

    private int nextNumber;

    @OnOpen
    public void open(Session session) {
        session.setMaxIdleTimeout(-1);
    }

    @OnMessage
    public void echo(ByteBuffer message, Session session) throws IOException {
        ByteBuffer frame = message.slice();
        if (frame.get(TYPE) == BINARY) {
            ByteBuffer ack = ByteBuffer.allocate(HEADER_BYTES).put(frame.slice(0, TYPE));
            session.getBasicRemote().sendBinary(ack.clear());
            ByteBuffer copy = ByteBuffer.allocate(frame.remaining()).put(frame);
            session.getBasicRemote()
                    .sendBinary(copy.putInt(ACK_NUMBER, nextNumber++).flip());
        }
    }

    /** Keeps the end of a run out of the container's log; the load generator notices what is missing. */
    @OnError
    public void ignore(Throwable failure) {}
}
