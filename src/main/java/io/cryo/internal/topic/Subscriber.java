package io.cryo.internal.topic;

import io.cryo.internal.broker.Selector;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionScope;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicSubscribed;
import io.cryo.topic.TopicUnsubscribed;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A session's subscriptions: their number, their events, and their end with the session. Safe from any thread. */
final class Subscriber extends Recipient {
    final Session session;
    /** Held while the application subscribes the session, so that two threads cannot both do it. */
    final Object plainLock = new Object();

    private final Presence presence;

    // Guarded by this.
    private final List<SessionSubscription> subscriptions = new ArrayList<>(1);
    /** Yet to be fired. They wait here because the session takes no more callbacks once it has ended. */
    private @Nullable List<Object> events;

    private boolean hooked;
    private boolean ended;
    private boolean hadPattern;
    private volatile boolean mayOverlap;

    /** Confined to the dispatcher. */
    private @Nullable Outlet userOutlet;

    Subscriber(TopicContext context, Session session, Presence presence) {
        super(context);
        this.session = session;
        this.presence = presence;
    }

    SessionSubscription subscribe(Selector selector, Sink sink, boolean byClient) {
        if (selector.isTooLong()) {
            throw new TopicException(
                    TopicException.Reason.LIMIT,
                    "A pattern may have at most " + Selector.MAX_PATTERN_SEGMENTS + " segments");
        }
        SessionSubscription subscription;
        boolean needsHook;
        boolean late;
        synchronized (this) {
            if (subscriptions.size() >= context.maxSubscriptions) {
                throw new TopicException(
                        TopicException.Reason.LIMIT,
                        "A session may have at most " + context.maxSubscriptions + " subscriptions");
            }
            if (!has(selector)) {
                note(new TopicSubscribed(session, selector.text()));
            }
            hadPattern |= selector.isPattern();
            mayOverlap |= hadPattern && !subscriptions.isEmpty();
            Feed feed = dispatcher.acquire(selector);
            subscription = new SessionSubscription(this, feed, new Outlet(this, feed.selector, sink, byClient));
            subscription.open();
            subscriptions.add(subscription);
            needsHook = !hooked;
            hooked = true;
            late = ended;
        }
        context.subscriptions.increment();
        if (late) {
            subscription.close();
        } else if (needsHook) {
            session.onEnd(this::end);
        }
        scheduleEvents();
        return subscription;
    }

    void remove(SessionSubscription subscription) {
        Selector selector = subscription.selector();
        boolean wasLast;
        synchronized (this) {
            subscriptions.remove(subscription);
            wasLast = !has(selector);
            if (wasLast) {
                note(new TopicUnsubscribed(session, selector.text()));
            }
        }
        context.subscriptions.decrement();
        // The members of a session that ends get the grace period instead.
        if (wasLast && !selector.isPattern() && session.isOpen()) {
            presence.leave(session, selector.text());
        }
        scheduleEvents();
    }

    synchronized boolean has(Selector selector) {
        return subscriptions.stream().anyMatch(each -> each.selector().equals(selector));
    }

    synchronized List<SessionSubscription> subscriptions() {
        return List.copyOf(subscriptions);
    }

    /** Whether one event may ever have matched two subscriptions through a pattern. */
    boolean mayOverlap() {
        return mayOverlap;
    }

    /** On the dispatcher: the way for messages to the session's user, whose gap notice names no topic. */
    Outlet userOutlet() {
        if (userOutlet == null) {
            userOutlet = new Outlet(this, new Selector("", false), new PlainSink(context, session), false);
        }
        return userOutlet;
    }

    private void note(Object event) {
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
        // A session that had ended before it first subscribed has no callback left to fire them in.
        if (SessionScope.current().filter(session::equals).isPresent()) {
            fireEvents();
        }
    }
}
