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

/** One WebSocket or event stream. */
final class CableConnection extends LinkWriter {
    private final Encoding encoding;

    /** Null for a client that is refused. */
    private volatile @Nullable CableHandler peer;

    /** Null unless a back end is deciding on the client. */
    private volatile @Nullable EarlyInput early;

    CableConnection(Link link, ServerContext server, Encoding encoding) {
        super(link, server.timers(), server.sessions().settings().closeTimeout());
        this.encoding = encoding;
    }

    /** Keeps what arrives until {@link #serve} or {@link #refuse}. */
    void awaitLogin(MemoryBudget budget) {
        early = new EarlyInput(link(), budget);
    }

    void serve(CableHandler served) {
        peer = served;
        served.attach(this);
        endEarlyInput(served::receive).ifPresent(served.session()::close);
    }

    private Optional<SessionEnd> endEarlyInput(Consumer<Payload> receiver) {
        EarlyInput input = early;
        Optional<SessionEnd> end = input == null ? Optional.empty() : input.handOver(receiver);
        early = null;
        return end;
    }

    /** Turns away a client that has no session. */
    void refuse(Login.Refused refusal) {
        endEarlyInput(unread -> {});
        writeOpening(refusal.frames().stream()
                .flatMap(frame -> encoding.encode(frame).stream())
                .map(WireMessage::of)
                .toList());
        close(refusal.farewell());
    }

    void close(Farewell farewell) {
        Reply message = farewell.message();
        WireMessage last = message == null
                ? null
                : encoding.encode(message).map(WireMessage::of).orElse(null);
        hangUp(last, farewell.code(), farewell.reason());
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
        EarlyInput input = early;
        if (input != null && input.keep(frame)) {
            return;
        }
        CableHandler served = peer;
        if (served != null) {
            served.receive(frame);
        }
    }

    @Override
    public void onPartial(int heldBytes) {
        CableHandler served = peer;
        if (served != null) {
            served.session().holdPartial(heldBytes);
        }
    }

    @Override
    protected void onLinkEnded(SessionEnd closure) {
        EarlyInput input = early;
        if (input != null && input.keep(closure)) {
            return;
        }
        CableHandler served = peer;
        if (served != null) {
            served.session().close(closure);
        }
    }

    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return ((OutgoingReply) message).toWire();
    }
}
