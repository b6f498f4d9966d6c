package example.chat;

import io.cryo.CryoSession;
import io.cryo.SessionClosed;
import io.cryo.SessionOpened;
import io.cryo.TextReceived;
import io.cryo.topic.Topic;
import io.cryo.topic.Topics;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;

/** Passes each line on to everyone, and says who comes and goes. */
@ApplicationScoped
public class Room {
    @Inject
    Topics topics;

    // These two are proxies for the session whose event is being handled.
    @Inject
    CryoSession session;

    @Inject
    Visit visit;

    void entered(@Observes SessionOpened event) {
        String news = name() + " joined";
        // Publish once the subscription is active, so that the newcomer gets the message too.
        lobby().subscribe(session).ready().thenRun(() -> lobby().publish(news));
    }

    void said(@Observes TextReceived event) {
        visit.countLine();
        lobby().publish(name() + ": " + event.text());
    }

    void left(@Observes SessionClosed event) {
        lobby().publish(name() + " left (lines: " + visit.lines() + ")");
    }

    private Topic lobby() {
        return topics.get("lobby");
    }

    private String name() {
        return session.identity().name();
    }
}
