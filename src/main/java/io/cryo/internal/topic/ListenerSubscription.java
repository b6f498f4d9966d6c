package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import java.util.function.Consumer;

/**
 * A subscription of code in this process, such as a {@code TopicListener}. Its two handlers run on the subscriber's
 * callback queue, with the request scope active.
 */
final class ListenerSubscription extends FeedSubscription implements Backlog.Target {
    private final Consumer<Envelope> onEvent;
    private final Runnable onGap;

    private ListenerSubscription(Subscriber subscriber, Feed feed, Consumer<Envelope> onEvent, Runnable onGap) {
        super(subscriber, feed);
        this.onEvent = onEvent;
        this.onGap = onGap;
    }

    /** Opens a subscription, which is held until {@link #startDelivery()}. */
    static ListenerSubscription open(
            Subscriber subscriber, TopicSelector selector, Consumer<Envelope> onEvent, Runnable onGap) {
        ListenerSubscription subscription =
                new ListenerSubscription(subscriber, subscriber.dispatcher.acquireFeed(selector), onEvent, onGap);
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
        call(() -> subscriber.context.telemetry.inListener(event, () -> onEvent.accept(event)));
    }

    @Override
    public void missed() {
        subscriber.context.gaps.accept(1);
        call(onGap);
    }

    private void call(Runnable task) {
        if (!isClosed()) {
            subscriber.context.server.host().inRequestScope(task);
        }
    }
}
