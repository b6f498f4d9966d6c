package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;

/**
 * A subscription of code in this process, such as a {@code TopicListener}. Its target runs on the subscriber's callback
 * queue, with the request scope active.
 */
final class ListenerSubscription extends FeedSubscription implements Backlog.Target {
    private final Backlog.Target target;

    private ListenerSubscription(Subscriber subscriber, Feed feed, Backlog.Target target) {
        super(subscriber, feed);
        this.target = target;
    }

    /** Opens a subscription, which is held until {@link #startDelivery()}. */
    static ListenerSubscription open(Subscriber subscriber, TopicSelector selector, Backlog.Target target) {
        ListenerSubscription subscription =
                new ListenerSubscription(subscriber, subscriber.dispatcher.acquireFeed(selector), target);
        subscription.open();
        return subscription;
    }

    @Override
    void forward(Envelope event) {
        subscriber.callbackQueue().add(this, event);
    }

    @Override
    void forwardGap() {
        subscriber.callbackQueue().markGap(this);
    }

    @Override
    public void accept(Envelope event) {
        call(() -> subscriber.context.telemetry.inListener(event, () -> target.accept(event)));
    }

    @Override
    public void missed() {
        subscriber.context.gaps.accept(1);
        call(target::missed);
    }

    private void call(Runnable task) {
        if (!isClosed()) {
            subscriber.context.server.host().inRequestScope(task);
        }
    }
}
