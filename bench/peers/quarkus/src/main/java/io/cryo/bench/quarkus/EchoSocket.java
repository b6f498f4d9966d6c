package io.cryo.bench.quarkus;

import io.quarkus.websockets.next.InboundProcessingMode;
import io.quarkus.websockets.next.OnBinaryMessage;
import io.quarkus.websockets.next.OnOpen;
import io.quarkus.websockets.next.UserData.TypedKey;
import io.quarkus.websockets.next.WebSocket;
import io.quarkus.websockets.next.WebSocketConnection;
import io.smallrye.common.annotation.NonBlocking;
import io.vertx.core.buffer.Buffer;
import jakarta.inject.Singleton;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Answers each Cryo 2 data frame with an ACK and an echo, and does nothing else: no authentication, no tracking and no
 * queue.
 *
 * <p>The callbacks run on the connection's event loop and do not wait for their writes. The event loop keeps them in
 * order, so the endpoint does without Quarkus's serial mode, which would queue each message once more. A singleton
 * needs neither a proxy nor a CDI context.
 */
@Singleton
@WebSocket(path = "/", inboundProcessingMode = InboundProcessingMode.CONCURRENT)
public class EchoSocket {
    private static final int HEADER_BYTES = 21;
    private static final int ACK_NUMBER = 16;
    private static final int TYPE = 20;
    private static final byte ACK = 0;
    private static final byte BINARY = 4;
    private static final TypedKey<AtomicInteger> NEXT_NUMBER = new TypedKey<>("next-number");

    @OnOpen
    @NonBlocking
    void open(WebSocketConnection connection) {
        connection.userData().put(NEXT_NUMBER, new AtomicInteger());
    }

    @OnBinaryMessage
    @NonBlocking
    void echo(Buffer frame, WebSocketConnection connection) {
        if (frame.getByte(TYPE) == BINARY) {
            int number = connection.userData().get(NEXT_NUMBER).getAndIncrement();
            send(frame.getBuffer(0, HEADER_BYTES).setByte(TYPE, ACK), connection);
            send(frame.setInt(ACK_NUMBER, number), connection);
        }
    }

    /** Ignores the outcome, because the load generator fails the run if a frame is missing. */
    private static void send(Buffer frame, WebSocketConnection connection) {
        connection.sendBinary(frame).subscribe().with(sent -> {}, failure -> {});
    }
}
