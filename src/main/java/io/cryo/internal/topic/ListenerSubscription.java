package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;

/** A subscription inside this process, whose target runs in its recipient's slow lane with the request scope active. */
final class ListenerSubscription extends FeedSubscription implements Backlog.Target {
    private final Backlog.Target target;

    private ListenerSubscription(Recipient recipient, Feed feed, Backlog.Target target) {
        super(recipient, feed);
        this.target = target;
    }

    /** The subscription is held until it is released. */
    static ListenerSubscription open(Recipient recipient, TopicSelector selector, Backlog.Target target) {
        ListenerSubscription subscription =
                new ListenerSubscription(recipient, recipient.dispatcher.acquire(selector), target);
        subscription.open();
        return subscription;
    }

    @Override
    void forward(Envelope event) {
        recipient.slowLane().add(this, event);
    }

    @Override
    void forwardGap() {
        recipient.slowLane().mark(this);
    }

    @Override
    public void accept(Envelope event) {
        call(() -> recipient.context.telemetry.inListener(event, () -> target.accept(event)));
    }

    @Override
    public void missed() {
        recipient.context.gaps.accept(1);
        call(target::missed);
    }

    private void call(Runnable task) {
        if (!isClosed()) {
            recipient.context.server.host().inRequestScope(task);
        }
    }
}
