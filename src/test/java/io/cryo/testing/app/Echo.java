package io.cryo.testing.app;

import io.cryo.CryoSession;
import io.cryo.TextReceived;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Answers each text with its number in the session. */
@ApplicationScoped
public class Echo {
    private final Queue<String> heard = new ConcurrentLinkedQueue<>();

    @Inject
    CryoSession session;

    @Inject
    Counter counter;

    void answer(@Observes TextReceived event) {
        heard.add(event.text());
        session.sendText(counter.next() + ": " + event.text());
    }

    public List<String> heard() {
        return List.copyOf(heard);
    }
}
