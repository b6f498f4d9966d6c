package io.cryo.internal.topic;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionScope;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicSubscribed;
import io.cryo.topic.TopicUnsubscribed;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * All subscriptions of one session. It enforces the limits on them, fires {@link TopicSubscribed} and
 * {@link TopicUnsubscribed}, and closes them when the session ends. Safe from any thread.
 */
final class SessionSubscriptions extends Subscriber {
    private static final int SUBSCRIPTION_OVERHEAD = 320;

    final Session session;
    final DeliveryListeners listeners;
    /**
     * The lock that is held while the application subscribes the session, so that two threads cannot both add the same
     * subscription.
     */
    final Object plainLock = new Object();

    private final Presence presence;

    // Guarded by this.
    private final List<SessionSubscription> subscriptions = new ArrayList<>(1);
    /**
     * The events that have yet to be fired. They wait here, and not in the session's inbox, because that takes no more
     * callbacks once the session has ended.
     */
    private @Nullable List<Object> events;

    /** The bytes that the subscriptions would take if each had a feed to itself. */
    private long heldBytes;

    private boolean hasEndListener;
    private boolean ended;
    private boolean hadPattern;
    private volatile boolean mayOverlap;

    /** Created on first use, and used only on the dispatcher. */
    private @Nullable SessionDelivery directDelivery;

    SessionSubscriptions(TopicContext context, Session session, Presence presence) {
        super(context);
        this.session = session;
        this.presence = presence;
        listeners = context.server.service(DeliveryListeners.class);
    }

    /**
     * Adds a subscription.
     *
     * @param replaces whether the caller then closes one to the same selector, so that no limit stands in the way
     */
    SessionSubscription subscribe(TopicSelector selector, SubscriptionSink sink, boolean byClient, boolean replaces) {
        if (selector.isTooLong()) {
            throw refusal(
                    selector, "A pattern may have at most " + TopicSelector.MAX_PATTERN_SEGMENTS + " segments", "");
        }
        SessionSubscription subscription;
        CompletableFuture<Void> attached = new CompletableFuture<>();
        boolean needsEndListener;
        boolean hasEnded;
        synchronized (this) {
            boolean isFirst = !has(selector);
            if (isFirst || !replaces) {
                requireRoomFor(selector);
            }
            if (isFirst) {
                queueEvent(new TopicSubscribed(session, selector.text()));
            }
            count(selector, 1);
            hadPattern |= selector.isPattern();
            mayOverlap |= hadPattern && !subscriptions.isEmpty();
            Feed feed = dispatcher.acquireFeed(selector);
            subscription =
                    new SessionSubscription(this, feed, new SessionDelivery(this, feed.selector, sink, byClient));
            subscription.open();
            dispatcher.execute(() -> feed.afterRead(() -> attached.complete(null)));
            subscriptions.add(subscription);
            needsEndListener = !hasEndListener;
            hasEndListener = true;
            hasEnded = ended;
        }
        context.subscriptions.increment();
        context.floodControl.charge(session, 0, attached);
        if (hasEnded) {
            subscription.close();
        } else if (needsEndListener) {
            session.onEnd(this::end);
        }
        scheduleEvents();
        return subscription;
    }

    private void requireRoomFor(TopicSelector selector) {
        if (subscriptions.size() >= context.maxSubscriptions) {
            throw refusal(
                    selector,
                    "A session may have at most " + context.maxSubscriptions + " subscriptions",
                    "; see cryo.topics.max-subscriptions");
        }
        long growth = weight(selector) + (dispatcher.hasFeed(selector) ? 0 : Feed.weight(selector));
        if (!context.subscriptionMemory.hasRoom(growth, heldBytes)) {
            throw refusal(selector, "The server has no room for more subscriptions", "; see cryo.limits.memory");
        }
    }

    private TopicException refusal(TopicSelector selector, String why, String hint) {
        context.server.sessions().rejected(session, why, selector.text(), why + hint);
        context.floodControl.chargeRefusal(session);
        return new TopicException(TopicException.Reason.LIMIT, why);
    }

    /** Adds one subscription's memory to the counts, or with the sign -1 subtracts it. */
    private void count(TopicSelector selector, int sign) {
        context.subscriptionMemory.add(sign * weight(selector));
        heldBytes += sign * (weight(selector) + Feed.weight(selector));
    }

    private static long weight(TopicSelector selector) {
        return SUBSCRIPTION_OVERHEAD + (long) selector.text().length() * Character.BYTES;
    }

    void remove(SessionSubscription subscription) {
        TopicSelector selector = subscription.selector();
        boolean wasLast;
        synchronized (this) {
            subscriptions.remove(subscription);
            count(selector, -1);
            wasLast = !has(selector);
            if (wasLast) {
                queueEvent(new TopicUnsubscribed(session, selector.text()));
            }
        }
        context.subscriptions.decrement();
        // The members of a session that ends get the grace period instead.
        if (wasLast && !selector.isPattern() && session.isOpen()) {
            presence.leave(session, selector.text());
        }
        scheduleEvents();
    }

    synchronized boolean has(TopicSelector selector) {
        return subscriptions.stream().anyMatch(each -> each.selector().equals(selector));
    }

    synchronized List<SessionSubscription> subscriptions() {
        return List.copyOf(subscriptions);
    }

    /** Whether the session has ever had a pattern beside another subscription, so that one event may match both. */
    boolean mayOverlap() {
        return mayOverlap;
    }

    /** The delivery for {@link DirectDeliveries}, whose gap notices name no topic. Call this on the dispatcher. */
    SessionDelivery directDelivery() {
        if (directDelivery == null) {
            directDelivery =
                    new SessionDelivery(this, new TopicSelector("", false), new PlainSink(context, session), false);
        }
        return directDelivery;
    }

    private void queueEvent(Object event) {
        if (events == null) {
            events = new ArrayList<>(1);
        }
        events.add(event);
    }

    private void scheduleEvents() {
        synchronized (this) {
            if (events == null) {
                return;
            }
        }
        session.submit(this::fireEvents);
    }

    private void fireEvents() {
        List<Object> due;
        synchronized (this) {
            due = events;
            events = null;
        }
        if (due != null) {
            due.forEach(session::fire);
        }
    }

    private void end() {
        synchronized (this) {
            ended = true;
        }
        subscriptions().forEach(SessionSubscription::close);
        // Normally this runs in the session's last callback, which is the last chance to fire the events. If the
        // session had ended before its first subscription, there is no callback left to fire them in.
        if (SessionScope.current().filter(session::equals).isPresent()) {
            fireEvents();
        }
    }
}
