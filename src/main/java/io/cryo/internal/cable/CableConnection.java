package io.cryo.internal.cable;

import io.cryo.internal.cable.codec.Encoding;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.LinkWriter;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.util.MemoryBudget;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One WebSocket or event stream. It passes received frames to its {@link CableHandler} and writes the replies. */
final class CableConnection extends LinkWriter {
    private final Encoding encoding;

    /** Null until the client has a session, and so for ever if the client is refused. */
    private volatile @Nullable CableHandler handler;

    /** Null except while a back end decides whether to accept the client. */
    private volatile @Nullable PreSessionBuffer preSessionInput;

    CableConnection(Link link, ServerContext server, Encoding encoding) {
        super(link, server.timers(), server.sessions().settings().closeTimeout());
        this.encoding = encoding;
    }

    /** Buffers received frames until {@link #serve} or {@link #refuse} is called. */
    void bufferUntilConnected(MemoryBudget budget) {
        preSessionInput = new PreSessionBuffer(link(), budget);
    }

    void serve(CableHandler served) {
        handler = served;
        served.attach(this);
        stopBuffering(served::receive).ifPresent(served.session()::close);
    }

    private Optional<SessionEnd> stopBuffering(Consumer<Payload> receiver) {
        PreSessionBuffer input = preSessionInput;
        Optional<SessionEnd> end = input == null ? Optional.empty() : input.handOver(receiver);
        preSessionInput = null;
        return end;
    }

    /** Sends the refusal to a client that has no session, and closes the connection. */
    void refuse(ConnectResult.Refused refusal) {
        stopBuffering(unread -> {});
        writeDirectly(refusal.frames().stream()
                .flatMap(frame -> encoding.encode(frame).stream())
                .map(WireMessage::of)
                .toList());
        close(refusal.notice());
    }

    void close(DisconnectNotice notice) {
        Reply message = notice.message();
        WireMessage last = message == null
                ? null
                : encoding.encode(message).map(WireMessage::of).orElse(null);
        closeLink(last, notice.code(), notice.reason());
    }

    @Override
    public void onText(String message) {
        receive(Payload.text(message));
    }

    @Override
    public void onBinary(ByteBuffer message) {
        byte[] copy = new byte[message.remaining()];
        message.get(copy);
        receive(Payload.binary(copy));
    }

    private void receive(Payload frame) {
        PreSessionBuffer input = preSessionInput;
        if (input != null && input.keep(frame)) {
            return;
        }
        CableHandler served = handler;
        if (served != null) {
            served.receive(frame);
        }
    }

    @Override
    public void onPartial(int heldBytes) {
        CableHandler served = handler;
        if (served != null) {
            served.session().setPartialBytes(heldBytes);
        }
    }

    @Override
    protected void onLinkEnded(SessionEnd end) {
        PreSessionBuffer input = preSessionInput;
        if (input != null && input.keep(end)) {
            return;
        }
        CableHandler served = handler;
        if (served != null) {
            served.session().close(end);
        }
    }

    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return ((OutgoingReply) message).toWire();
    }
}
