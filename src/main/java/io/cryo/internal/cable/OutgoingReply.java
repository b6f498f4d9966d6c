package io.cryo.internal.cable;

import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;

/** An encoded reply in the outbox. A broadcast has a head in front of the payload that all its subscribers share. */
final class OutgoingReply extends OutgoingMessage {
    private static final byte[] NO_HEAD = {};

    private final byte[] head;

    OutgoingReply(QueuePolicy policy, Payload whole) {
        this(policy, NO_HEAD, whole);
    }

    OutgoingReply(QueuePolicy policy, byte[] head, Payload tail) {
        super(policy, tail);
        this.head = head;
        // Equal tails are for different subscriptions, so none may replace another.
        keyed(this);
    }

    WireMessage toWire() {
        return new WireMessage(payload().isText(), head, payload());
    }
}
