package io.cryo.runtimes.app;

import io.cryo.SessionClosed;
import io.cryo.SessionOpened;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** What happened to each user's sessions, for a test to ask about after they have closed. */
@ApplicationScoped
public class Journal {
    private final Map<String, List<String>> entries = new ConcurrentHashMap<>();

    void opened(@Observes SessionOpened event) {
        add(event.session().identity().name(), "opened");
    }

    void closed(@Observes SessionClosed event) {
        add(event.session().identity().name(), "closed " + event.code());
    }

    public void add(String user, String entry) {
        entries.computeIfAbsent(user, unused -> new CopyOnWriteArrayList<>()).add(entry);
    }

    public String of(String user) {
        return String.join(", ", entries.getOrDefault(user, List.of()));
    }
}
