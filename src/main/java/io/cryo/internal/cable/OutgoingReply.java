package io.cryo.internal.cable;

import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;

/**
 * An encoded reply in the outbox. For a broadcast, the payload is shared by all subscribers, and the head in front of
 * it holds this subscription's identifier.
 */
final class OutgoingReply extends OutgoingMessage {
    private static final byte[] NO_HEAD = {};

    private final byte[] head;

    OutgoingReply(QueuePolicy policy, Payload whole) {
        this(policy, NO_HEAD, whole);
    }

    OutgoingReply(QueuePolicy policy, byte[] head, Payload tail) {
        super(policy, tail);
        this.head = head;
        // Equal payloads may belong to different subscriptions, so deduplication must never merge two replies.
        withDedupeKey(this);
    }

    WireMessage toWire() {
        return new WireMessage(payload().isText(), head, payload());
    }
}
