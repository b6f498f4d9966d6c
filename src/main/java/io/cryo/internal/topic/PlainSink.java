package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.Optional;

/** For a Cryo session that the application subscribed: bare payloads, and an error frame for a gap. */
final class PlainSink implements SubscriptionSink {
    private final TopicContext context;
    private final Session session;

    PlainSink(TopicContext context, Session session) {
        this.context = context;
        this.session = session;
    }

    @Override
    public void deliver(Envelope event, SendCallback callback) {
        // A whisper would look like the server's own word here.
        if (event.isStored() || event.type() == Envelope.Type.TRANSIENT) {
            session.send(QueuePolicy.DATA, event.payload(), null, callback);
        }
    }

    @Override
    public Optional<OutgoingMessage> gapNotice(String topic, QueuePolicy lane) {
        return session.plainMessaging().map(plain -> plain.gapNotice(lane, topic));
    }

    @Override
    public boolean runsApplicationCode() {
        return context.server.extensions().hooksSending();
    }
}
