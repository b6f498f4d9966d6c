package io.cryo.runtimes.app;

import io.cryo.Cryo;
import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.rpc.RpcMethod;
import io.cryo.topic.Access;
import io.cryo.topic.InboundFilter;
import io.cryo.topic.Message;
import io.cryo.topic.OutboundFilter;
import io.cryo.topic.TopicAction;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.TopicPublished;
import io.cryo.topic.TopicSubscribed;
import io.cryo.topic.Verdict;
import jakarta.annotation.security.RolesAllowed;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Calls, a policy, both kinds of filter and the topic events, all for the topics below {@code shop}. */
@Cryo
@ApplicationScoped
public class Shop implements TopicPolicy, InboundFilter, OutboundFilter {
    private final List<String> events = new CopyOnWriteArrayList<>();

    @Inject
    CryoSession session;

    @RpcMethod("shop.price")
    public String price(int count) {
        return count * 3 + " for " + session.identity().name();
    }

    @RpcMethod("shop.refund")
    @RolesAllowed("clerk")
    public void refund() {
        events.add("refunded");
    }

    @RpcMethod("shop.events")
    public List<String> events() {
        return events;
    }

    @Override
    public Access check(Identity identity, String topic, TopicAction action) {
        return topic.equals("shop/safe") ? Access.deny("locked") : Access.grantIf(topic.startsWith("shop/"));
    }

    @Override
    public String topics() {
        return "shop/*";
    }

    @Override
    public Verdict inbound(CryoSession sender, String topic, Message message) {
        return Verdict.change(Message.text(message.asText() + " in"));
    }

    @Override
    public Verdict outbound(CryoSession recipient, String topic, Message message) {
        return Verdict.change(Message.text(message.asText() + " out"));
    }

    void onSubscribed(@Observes TopicSubscribed event) {
        if (event.topic().startsWith("shop/")) {
            events.add("subscribed " + event.topic());
        }
    }

    void onPublished(@Observes TopicPublished event) {
        if (event.topic().startsWith("shop/")) {
            events.add("published " + event.message().asText());
        }
    }
}
