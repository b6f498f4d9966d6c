package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.Optional;

/**
 * The sink for a session that the application has subscribed, and for messages to a user. It sends each payload as an
 * ordinary message, and leaves the form of a gap notice to the session's protocol.
 */
record PlainSink(TopicContext context, Session session) implements SubscriptionSink {
    @Override
    public void deliver(Envelope event, SendCallback callback) {
        // Whispers and changes of presence are left out: as bare payloads they would look like messages from the
        // server.
        if (event.isStored() || event.type() == Envelope.Type.TRANSIENT) {
            session.send(QueuePolicy.DATA, event.payload(), null, callback);
        }
    }

    @Override
    public Optional<OutgoingMessage> gapNotice(String topic, QueuePolicy policy) {
        return session.plainMessaging().map(plain -> plain.gapNotice(policy, topic));
    }

    @Override
    public boolean runsApplicationCode() {
        return context.server.extensions().hooksSending();
    }
}
