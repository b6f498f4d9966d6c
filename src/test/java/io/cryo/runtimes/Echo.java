package io.cryo.runtimes;

import io.cryo.CryoSession;
import io.cryo.SessionClosed;
import io.cryo.TextReceived;
import io.cryo.topic.Topics;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.Startup;
import jakarta.inject.Inject;
import java.util.concurrent.TimeUnit;

/**
 * The smallest application, which echoes texts. Its start-up code waits for Cryo's threads before the container has
 * started Cryo.
 */
@ApplicationScoped
public class Echo {
    @Inject
    CryoSession session;

    void startup(@Observes Startup startup, Topics topics) throws Exception {
        topics.get("news").publish("to nobody yet").toCompletableFuture().get(30, TimeUnit.SECONDS);
    }

    void echo(@Observes TextReceived event) {
        session.sendText(event.text());
    }

    void closed(@Observes SessionClosed event) {
        System.out.println("Last callback of " + session.id());
    }
}
