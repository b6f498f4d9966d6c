package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.Lane;
import io.cryo.internal.session.Outgoing;
import io.cryo.internal.session.Receipt;
import io.cryo.internal.session.Session;
import java.util.Optional;

/** For a Cryo session that the application subscribed: bare payloads, and an error frame for a gap. */
final class PlainSink implements Sink {
    private final TopicContext context;
    private final Session session;

    PlainSink(TopicContext context, Session session) {
        this.context = context;
        this.session = session;
    }

    @Override
    public void deliver(Envelope event, Receipt receipt) {
        // A whisper would look like the server's own word here.
        if (event.isStored() || event.type() == Envelope.Type.TRANSIENT) {
            session.send(Lane.DATA, event.payload(), null, receipt);
        }
    }

    @Override
    public Optional<Outgoing> gapNotice(String topic, Lane lane) {
        return session.peer().error(lane, "topic_gap:" + topic);
    }

    @Override
    public boolean runsApplicationCode() {
        return context.core.extensions().hooksSending();
    }
}
