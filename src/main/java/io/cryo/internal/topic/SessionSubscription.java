package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;

/**
 * One subscription of a session. It queues its events until {@link #startDelivery()}, so a protocol waits for
 * {@link #ready()} or a recovery, confirms the subscription to the client, and then releases it. To replace a
 * subscription, close the old one after making the new one, so that presence and the session's events see no change.
 * Safe from any thread.
 */
public final class SessionSubscription extends FeedSubscription {
    private final SessionSubscriptions owner;
    private final SessionDelivery delivery;

    SessionSubscription(SessionSubscriptions owner, Feed feed, SessionDelivery delivery) {
        super(owner, feed);
        this.owner = owner;
        this.delivery = delivery;
    }

    public SubscriptionSink sink() {
        return delivery.sink;
    }

    @Override
    void forward(Envelope event) {
        delivery.forward(event);
    }

    @Override
    void forwardGap() {
        delivery.forwardGap();
    }

    @Override
    boolean endsIfBrokerIsUnavailable() {
        return delivery.byClient;
    }

    @Override
    void onClose() {
        delivery.close();
        owner.remove(this);
    }
}
