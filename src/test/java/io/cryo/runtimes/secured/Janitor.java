package io.cryo.runtimes.secured;

import io.cryo.topic.Topics;
import jakarta.annotation.PostConstruct;
import jakarta.annotation.PreDestroy;
import jakarta.annotation.security.RunAs;
import jakarta.ejb.Singleton;
import jakarta.ejb.Startup;
import jakarta.inject.Inject;
import java.util.logging.Logger;

/** An EJB that is the first to use Cryo, and does so with a role that no client may inherit. */
@Singleton
@Startup
@RunAs("admin")
public class Janitor {
    @Inject
    Topics topics;

    @PostConstruct
    void open() {
        topics.get("news").publish("open").toCompletableFuture().join();
    }

    @PreDestroy
    void close() {
        topics.get("news").publish("closed").toCompletableFuture().join();
        Logger.getLogger("janitor").info("The last message is published");
    }
}
