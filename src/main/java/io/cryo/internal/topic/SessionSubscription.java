package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;

/**
 * One subscription of a session, held until {@link #release()}. Wait for {@link #ready()} or a recovery, confirm it to
 * the client, and release it. Safe from any thread. To replace a subscription, close the old one after making the new
 * one, so that presence and the session's events see no change.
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
