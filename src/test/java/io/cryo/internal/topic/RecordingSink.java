package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A sink that notes what it gets: a message's text, {@code +id} and {@code -id}, {@code ~whisper}, and {@code GAP}. */
final class RecordingSink implements SubscriptionSink {
    static final String GAP = "GAP";

    private final List<String> events = new ArrayList<>();
    private final Session session;
    private final SessionSubscription subscription;

    RecordingSink(Session session, Function<SubscriptionSink, SessionSubscription> subscribe) {
        this.session = session;
        subscription = subscribe.apply(this);
    }

    SessionSubscription subscription() {
        return subscription;
    }

    /** What came since the last call. */
    List<String> take() {
        List<String> taken = List.copyOf(events);
        events.clear();
        return taken;
    }

    @Override
    public void deliver(Envelope event, SendCallback receipt) {
        events.add(
                switch (event.type()) {
                    case STORED, TRANSIENT -> event.payload().asText();
                    case WHISPER -> "~" + event.payload().asText();
                    case JOIN -> "+" + event.memberId();
                    case LEAVE -> "-" + event.memberId();
                });
    }

    @Override
    public Optional<OutgoingMessage> gapNotice(String topic, QueuePolicy policy) {
        events.add(GAP);
        return session.plainMessaging().map(plain -> plain.gapNotice(policy, topic));
    }
}
