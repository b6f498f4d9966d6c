package io.cryo.runtimes.app;

import io.cryo.BinaryReceived;
import io.cryo.CryoSession;
import io.cryo.TextReceived;
import io.cryo.topic.TopicUnsubscribed;
import io.cryo.topic.Topics;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import javax.naming.InitialContext;
import javax.naming.NamingException;

/**
 * Echoes every message through the injected session. A text that starts with a slash is instead a command, with which a
 * test controls the application.
 */
@ApplicationScoped
public class CommandObservers {
    private final Map<String, CountDownLatch> latches = new ConcurrentHashMap<>();

    @Inject
    CryoSession session;

    @Inject
    SessionCounter sessionCounter;

    @Inject
    RequestCounter requestCounter;

    @Inject
    Journal journal;

    @Inject
    Topics topics;

    void onUnsubscribed(@Observes TopicUnsubscribed event) {
        if (event.topic().equals("counted")) {
            sessionCounter.next();
        }
    }

    void onBinary(@Observes BinaryReceived event) {
        session.sendBinary(event.data());
    }

    void onText(@Observes TextReceived event) throws InterruptedException, NamingException {
        if (!event.text().startsWith("/")) {
            session.sendText(event.text());
            return;
        }
        String[] words = event.text().split(" ", 2);
        switch (words[0]) {
            case "/count" -> session.sendText(session.identity().name() + ": " + sessionCounter.next());
            case "/request" -> session.sendText(requestCounter.next() + " then " + requestCounter.next());
            case "/journal" -> session.sendText(journal.of(words[1]));
            case "/note" -> journal.add(session.identity().name(), words[1]);
            case "/header" ->
                session.sendText(session.request().header(words[1]).orElse("absent"));
            case "/jndi" -> session.sendText(InitialContext.doLookup(words[1]).toString());
            case "/close" -> session.close(4242, "as asked");
            case "/throw" -> throw new IllegalStateException("An observer failed on purpose");
            case "/block" -> latchOf(session.identity().name()).await(2, TimeUnit.MINUTES);
            case "/unblock" -> latchOf(words[1]).countDown();
            case "/subscribe" ->
                topics.get(words[1])
                        .subscribe(session)
                        .ready()
                        .toCompletableFuture()
                        .join();
            case "/ignored" -> sessionCounter.next();
            case "/ignored-so-far" -> session.sendText(Integer.toString(sessionCounter.count()));
            case "/flood" -> flood(Integer.parseInt(words[1]));
            default -> {
                // Another bean's command.
            }
        }
    }

    private CountDownLatch latchOf(String user) {
        return latches.computeIfAbsent(user, unused -> new CountDownLatch(1));
    }

    private void flood(int mebibytes) {
        byte[] block = new byte[64 << 10];
        for (int i = 0; i < mebibytes * 16; i++) {
            session.sendBinary(block);
        }
    }
}
