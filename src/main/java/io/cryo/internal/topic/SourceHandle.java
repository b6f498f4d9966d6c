package io.cryo.internal.topic;

import io.cryo.CryoSession;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionScope;
import io.cryo.topic.Member;
import io.cryo.topic.Subscription;
import io.cryo.topic.TopicListener;
import io.cryo.topic.TopicMessage;
import io.cryo.topic.TopicSource;
import java.util.List;
import java.util.Optional;

/** Implements the application's {@link TopicSource}: subscribing sessions and listeners to a topic or a pattern. */
class SourceHandle implements TopicSource {
    final TopicHub hub;
    private final TopicSelector selector;

    SourceHandle(TopicHub hub, TopicSelector selector) {
        this.hub = hub;
        this.selector = selector;
    }

    /** Whether the session's protocol can carry a message that belongs to none of the client's own subscriptions. */
    static boolean takesPlainMessages(Session session) {
        return session.plainMessaging().isPresent();
    }

    @Override
    public final String name() {
        return selector.text();
    }

    @Override
    public final Subscription subscribe(CryoSession session) {
        Session real = SessionScope.resolve(session);
        if (!takesPlainMessages(real)) {
            return hub.context().unreachable.subscription(real);
        }
        SessionSubscriptions subscriber = hub.subscriberOf(real);
        SessionSubscription subscription;
        synchronized (subscriber.plainLock) {
            Optional<SessionSubscription> present = plainSubscriptionOf(real);
            if (present.isPresent()) {
                return present.get();
            }
            subscription = subscribeHeld(real, false);
        }
        subscription.startDelivery();
        return subscription;
    }

    @Override
    public final boolean unsubscribe(CryoSession session) {
        List<SessionSubscription> found = subscriptionsOf(SessionScope.resolve(session));
        found.forEach(SessionSubscription::close);
        return !found.isEmpty();
    }

    @Override
    public final Subscription listen(TopicListener listener) {
        FeedSubscription subscription = listenHeld(listener);
        subscription.startDelivery();
        return subscription;
    }

    final SessionSubscription subscribeHeld(Session session, boolean replaces) {
        return hub.subscriberOf(session).subscribe(selector, new PlainSink(hub.context(), session), false, replaces);
    }

    final Optional<SessionSubscription> plainSubscriptionOf(Session session) {
        return subscriptionsOf(session).stream()
                .filter(subscription -> subscription.sink() instanceof PlainSink)
                .findFirst();
    }

    private List<SessionSubscription> subscriptionsOf(Session session) {
        return hub.subscriptionsOf(session).stream()
                .filter(subscription -> subscription.selector().equals(selector))
                .toList();
    }

    final FeedSubscription listenHeld(TopicListener listener) {
        return ListenerSubscription.open(
                new Subscriber(hub.context()), selector, event -> tell(listener, event), () -> listener.onGap(name()));
    }

    private static void tell(TopicListener listener, Envelope event) {
        switch (event.type()) {
            case STORED, TRANSIENT ->
                listener.onMessage(
                        new TopicMessage(event.topic(), event.encoded(TopicFilters.MESSAGE), event.position()));
            case JOIN ->
                listener.onJoin(
                        event.topic(),
                        new Member(event.memberId(), event.payload().asText()));
            case LEAVE -> listener.onLeave(event.topic(), event.memberId());
            case WHISPER -> {}
        }
    }

    @Override
    public final String toString() {
        return name();
    }
}
