package io.cryo.cluster;

import io.cryo.Cryo;
import io.cryo.CryoSession;
import io.cryo.SessionOpened;
import io.cryo.TextReceived;
import io.cryo.topic.Message;
import io.cryo.topic.OutboundFilter;
import io.cryo.topic.TopicPublished;
import io.cryo.topic.Topics;
import io.cryo.topic.Verdict;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;

/** A deployed application that uses topics through injection, events, JSON-B and a discovered filter. */
@ApplicationScoped
public class Lobby {
    public record Said(String text) {}

    @Inject
    CryoSession session;

    @Inject
    Topics topics;

    void opened(@Observes SessionOpened event) {
        topics.get("lobby").subscribe(session);
        topics.get("audit").subscribe(session);
    }

    void said(@Observes TextReceived event) {
        topics.get("lobby").publish(new Said(event.text()));
    }

    void published(@Observes TopicPublished event) {
        if (event.topic().equals("lobby")) {
            topics.get("audit").publish("offset " + event.position().offset());
        }
    }

    @Cryo
    @ApplicationScoped
    public static class Stamp implements OutboundFilter {
        @Override
        public String topics() {
            return "audit";
        }

        @Override
        public Verdict outbound(CryoSession recipient, String topic, Message message) {
            return Verdict.change(Message.text(message.asText() + " for " + recipient.id()));
        }
    }
}
