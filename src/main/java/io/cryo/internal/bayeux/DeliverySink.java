package io.cryo.internal.bayeux;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.topic.SubscriptionSink;
import io.cryo.internal.transport.Payload;
import jakarta.json.JsonObject;
import java.util.function.Function;

/** Sends a topic's messages to one client. Bayeux has no word for a gap, so a client that misses one starts anew. */
@SuppressWarnings("UnnecessaryLambda") // An event caches each encoding under the identity of its encoder.
final class DeliverySink implements SubscriptionSink {
    /** The metadata that holds the forwarded part of a publish's {@code ext}, as JSON. */
    static final String EXT = "bayeux.ext";

    private static final Function<Envelope, Payload> FRAME =
            event -> MessageArrays.of(write(event).toString());
    private static final Function<Envelope, JsonObject> OBJECT = event -> Json.toTree(write(event));
    private static final Function<Envelope, Boolean> DELIVERABLE_TO_FAYE = deliverableTo(ClientFamily.FAYE);
    private static final Function<Envelope, Boolean> DELIVERABLE_TO_COMETD = deliverableTo(ClientFamily.COMETD);

    private final Session session;
    private final Function<Envelope, Boolean> isDeliverable;
    private final boolean acknowledges;
    private final BayeuxExtensions extensions;

    DeliverySink(Session session, ClientFamily family, boolean acknowledges, BayeuxExtensions extensions) {
        this.session = session;
        isDeliverable = family == ClientFamily.FAYE ? DELIVERABLE_TO_FAYE : DELIVERABLE_TO_COMETD;
        this.acknowledges = acknowledges;
        this.extensions = extensions;
    }

    @Override
    public void deliver(Envelope event, SendCallback callback) {
        if (!event.encoded(isDeliverable)) {
            return;
        }
        if (extensions.hasOutgoing()) {
            extensions
                    .delivery(session, event.encoded(OBJECT))
                    .ifPresent(own -> send(MessageArrays.of(Json.serialize(own)), callback));
        } else {
            send(event.encoded(FRAME), callback);
        }
    }

    private void send(Payload frame, SendCallback callback) {
        OutgoingMessage delivery = new OutgoingMessage(QueuePolicy.DATA, frame).reportingTo(callback);
        session.outbox().send(acknowledges ? delivery.expectingAck() : delivery);
    }

    @Override
    public boolean runsApplicationCode() {
        return extensions.hasOutgoing();
    }

    @Override
    public boolean oncePerSession() {
        return true;
    }

    /** A whisper would pass for a message that the policies had allowed. */
    private static Function<Envelope, Boolean> deliverableTo(ClientFamily family) {
        return event -> (event.isStored() || event.type() == Envelope.Type.TRANSIENT)
                && ChannelNames.isDeliverable('/' + event.topic(), family);
    }

    private static JsonObjectWriter write(Envelope event) {
        return new JsonObjectWriter()
                .add("channel", '/' + event.topic())
                .addRaw("data", event.content().asJson())
                .addRaw("ext", event.content().metadata().get(EXT));
    }
}
