package io.cryo.internal.container;

import io.cryo.internal.transport.WriteCallback;
import jakarta.websocket.Session;
import java.nio.ByteBuffer;
import org.glassfish.tyrus.spi.CompletionHandler;
import org.glassfish.tyrus.spi.Writer;

/**
 * Writes frames to the {@link Writer} beneath a Tyrus session, which queues them in order with Tyrus's own control
 * frames. This class links to Tyrus's SPI, so it is loaded only on a server that has it.
 */
final class TyrusOutput implements GatheringSocket.Output {
    private final Session session;
    private final Writer writer;

    TyrusOutput(Session session) throws ReflectiveOperationException {
        this.session = session;
        writer = (Writer) ReflectiveAccess.get(session, "asyncRemote", "webSocket", "protocolHandler", "writer");
    }

    @Override
    public boolean write(ByteBuffer frames, WriteCallback callback) {
        if (!session.isOpen()) {
            return false;
        }
        writer.write(frames, new CompletionHandler<>() {
            @Override
            public void completed(ByteBuffer written) {
                callback.done(true);
            }

            @Override
            public void failed(Throwable failure) {
                callback.done(false);
            }
        });
        return true;
    }
}
