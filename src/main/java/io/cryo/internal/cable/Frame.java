package io.cryo.internal.cable;

import io.cryo.internal.session.Lane;
import io.cryo.internal.session.Outgoing;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;

/** An encoded reply in the outbox. A broadcast has a head in front of the payload that all its subscribers share. */
final class Frame extends Outgoing {
    private static final byte[] NO_HEAD = {};

    private final byte[] head;

    Frame(Lane lane, Payload whole) {
        this(lane, NO_HEAD, whole);
    }

    Frame(Lane lane, byte[] head, Payload tail) {
        super(lane, tail);
        this.head = head;
        // Equal tails are for different subscriptions, so none may replace another.
        keyed(this);
    }

    WireMessage toWire() {
        return new WireMessage(payload().isText(), head, payload());
    }
}
