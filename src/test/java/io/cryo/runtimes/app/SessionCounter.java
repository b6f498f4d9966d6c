package io.cryo.runtimes.app;

import io.cryo.CryoSession;
import io.cryo.CryoSessionScoped;
import jakarta.annotation.PostConstruct;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Inject;

/** A counter in the session's scope, which shows when that scope begins and ends. */
@CryoSessionScoped
public class SessionCounter {
    @Inject
    CryoSession session;

    @Inject
    Journal journal;

    private String owner;
    private int count;

    @PostConstruct
    void created() {
        owner = session.identity().name();
    }

    public String next() {
        return owner + " " + ++count;
    }

    public int count() {
        return count;
    }

    @PreDestroy
    void destroyed() {
        journal.add(owner, "destroyed at " + count);
    }
}
