package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;

/**
 * One subscription of a session, held until {@link #release()}. Wait for {@link #ready()} or a recovery, confirm it to
 * the client, and release it. Safe from any thread. To replace a subscription, close the old one after making the new
 * one, so that presence and the session's events see no change.
 */
public final class SessionSubscription extends FeedSubscription {
    private final SessionSubscriptions subscriber;
    private final SessionDelivery outlet;

    SessionSubscription(SessionSubscriptions subscriber, Feed feed, SessionDelivery outlet) {
        super(subscriber, feed);
        this.subscriber = subscriber;
        this.outlet = outlet;
    }

    public SubscriptionSink sink() {
        return outlet.sink;
    }

    @Override
    void forward(Envelope event) {
        outlet.forward(event);
    }

    @Override
    void forwardGap() {
        outlet.forwardGap();
    }

    @Override
    boolean isImpatient() {
        return outlet.byClient;
    }

    @Override
    void onClose() {
        outlet.close();
        subscriber.remove(this);
    }
}
