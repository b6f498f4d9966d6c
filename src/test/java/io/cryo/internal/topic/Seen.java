package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.session.Lane;
import io.cryo.internal.session.Outgoing;
import io.cryo.internal.session.Receipt;
import io.cryo.internal.session.Session;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A sink that notes what it gets: a message's text, {@code +id} and {@code -id}, {@code ~whisper}, and {@code GAP}. */
final class Seen implements Sink {
    static final String GAP = "GAP";

    private final List<String> events = new ArrayList<>();
    private final Session session;
    private final SessionSubscription subscription;

    Seen(Session session, Function<Sink, SessionSubscription> subscribe) {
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
    public void deliver(Envelope event, Receipt receipt) {
        events.add(
                switch (event.type()) {
                    case STORED, TRANSIENT -> event.payload().asText();
                    case WHISPER -> "~" + event.payload().asText();
                    case JOIN -> "+" + event.memberId();
                    case LEAVE -> "-" + event.memberId();
                });
    }

    @Override
    public Optional<Outgoing> gapNotice(String topic, Lane lane) {
        events.add(GAP);
        return session.peer().error(lane, topic);
    }
}
