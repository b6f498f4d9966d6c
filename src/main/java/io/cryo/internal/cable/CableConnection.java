package io.cryo.internal.cable;

import io.cryo.internal.cable.wire.Encoding;
import io.cryo.internal.cable.wire.Reply;
import io.cryo.internal.core.Core;
import io.cryo.internal.session.Closure;
import io.cryo.internal.session.LinkWire;
import io.cryo.internal.session.Outgoing;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One WebSocket or event stream. */
final class CableConnection extends LinkWire {
    private final Encoding encoding;

    /** Null for a client that is refused. */
    private volatile @Nullable CablePeer peer;

    CableConnection(Link link, Core core, Encoding encoding) {
        super(link, core.timers(), core.sessions().settings().closeTimeout());
        this.encoding = encoding;
    }

    void serve(CablePeer served) {
        peer = served;
        served.attach(this);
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
        CablePeer served = peer;
        if (served != null) {
            served.receive(frame);
        }
    }

    @Override
    public void onPartial(int heldBytes) {
        CablePeer served = peer;
        if (served != null) {
            served.session().holdPartial(heldBytes);
        }
    }

    @Override
    protected void onLinkEnded(Closure closure) {
        CablePeer served = peer;
        if (served != null) {
            served.session().close(closure);
        }
    }

    @Override
    protected WireMessage encode(Outgoing message) {
        return ((Frame) message).toWire();
    }
}
