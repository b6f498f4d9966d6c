package io.cryo.bench.app;

import io.cryo.BinaryReceived;
import io.cryo.CryoSession;
import io.cryo.TextReceived;
import io.cryo.topic.Topics;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;

/**
 * The application under test. It echoes binary messages. A text is either the name of a topic to subscribe to, or a
 * name, a space and the message to publish there.
 */
@ApplicationScoped
public class MessageHandlers {
    @Inject
    Topics topics;

    void echo(@Observes BinaryReceived event) {
        event.session().sendBinary(event.data());
    }

    void command(@Observes TextReceived event) {
        String[] words = event.text().split(" ", 2);
        CryoSession session = event.session();
        if (words.length == 2) {
            topics.get(words[0]).publish(words[1]);
        } else {
            topics.get(words[0]).subscribe(session).ready().thenRun(() -> session.sendText("subscribed"));
        }
    }
}
