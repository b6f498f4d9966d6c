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

/**
 * Sends the messages of topics to one client. Each message is encoded once for all clients, unless there are outgoing
 * extensions. Bayeux cannot report a gap, so a client that misses a message loses its session and handshakes again.
 */
@SuppressWarnings("UnnecessaryLambda") // An event caches each encoding under the identity of its encoder.
final class DeliverySink implements SubscriptionSink {
    /** The metadata key under which a message holds the forwarded fields of its publish's {@code ext}, as JSON. */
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
        OutgoingMessage delivery = new OutgoingMessage(QueuePolicy.DATA, frame).withCallback(callback);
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

    /** Selects the events to deliver. A whisper is left out, because it would look like an authorized publish. */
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
