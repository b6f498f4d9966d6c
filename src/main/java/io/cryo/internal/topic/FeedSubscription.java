package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.util.Log;
import io.cryo.topic.Position;
import io.cryo.topic.Subscription;
import io.cryo.topic.TopicException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * One subscription to a {@link Feed}, which gets every event after its start. A new subscription is <em>held</em>: its
 * events are queued until {@link #startDelivery()}. That gives a protocol time to confirm the subscription first, and lets
 * history be put in front of the live events.
 */
abstract class FeedSubscription implements Subscription {
    private static final Log LOG = Log.of(FeedSubscription.class);

    final Subscriber subscriber;
    /**
     * Completes on the dispatcher when the subscription starts to get the feed's events, with the feed's position at
     * that time.
     */
    final CompletableFuture<Position> live = new CompletableFuture<>();

    private final Feed feed;
    /** Written under this lock. */
    private volatile boolean closed;

    // The fields below are used only on the dispatcher.
    /** This subscription's index in the array of {@link FeedSubscribers}. */
    int index;

    /** Whether a {@link HistoryRecovery} of this subscription is in progress. */
    boolean recovering;
    /** Every message after this position has been sent or is held. */
    private Position start = Envelope.NO_POSITION;
    /** If the client is ahead of this node, the position up to which it has the messages already. */
    private @Nullable Position skipThrough;

    private boolean sentStored;
    /** Null unless deliveries are held. */
    private @Nullable Held held;

    FeedSubscription(Subscriber subscriber, Feed feed) {
        this.subscriber = subscriber;
        this.feed = feed;
    }

    /** Sends an event on toward the subscriber. It is called on the dispatcher, and must not block. */
    abstract void forward(Envelope event);

    /** Tells the subscriber that it has missed events. It is called on the dispatcher, and must not block. */
    abstract void forwardGap();

    /**
     * Whether a subscription that is not live yet ends when the broker is unavailable, rather than wait for its return.
     */
    boolean endsIfBrokerIsUnavailable() {
        return false;
    }

    /** Called once, on the closing thread. */
    void onClose() {}

    public final TopicSelector selector() {
        return feed.selector;
    }

    public final boolean isClosed() {
        return closed;
    }

    /**
     * The topic's position when the subscription became ready; {@link Envelope#NO_POSITION} before that and for a pattern.
     */
    public final Position position() {
        return live.isCompletedExceptionally() ? Envelope.NO_POSITION : live.getNow(Envelope.NO_POSITION);
    }

    @Override
    public final CompletionStage<Void> ready() {
        return subscriber.context.onWorker(live.thenRun(() -> {}));
    }

    /**
     * Sends the held events, and from now on sends events as they come. It does nothing if the subscription is not
     * held.
     *
     * @return completes when the sink has been given the replayed and the held events
     */
    public final CompletionStage<Void> startDelivery() {
        CompletableFuture<Void> done = new CompletableFuture<>();
        subscriber.dispatcher.execute(() -> {
            Held before = held;
            held = null;
            if (before != null) {
                before.events.drain();
            }
            subscriber.inOrder().execute(() -> done.complete(null));
        });
        return subscriber.context.onWorker(done);
    }

    @Override
    public final void close() {
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
        }
        onClose();
        subscriber.dispatcher.execute(() -> {
            feed.detach(this);
            subscriber.dispatcher.releaseFeed(feed);
            if (held != null) {
                held.events.shed();
                held = null;
            }
            if (!live.isDone()) {
                live.completeExceptionally(new TopicException(
                        TopicException.Reason.UNAVAILABLE, "The broker is unavailable, or the subscription has ended"));
            }
        });
    }

    /**
     * Attaches the subscription to its feed, held. Call it once, before any other thread can close the subscription.
     */
    final void open() {
        subscriber.dispatcher.execute(() -> {
            hold();
            feed.attach(this);
        });
    }

    final void becameLive(Position position) {
        start = position;
        live.complete(position);
    }

    final void hold() {
        if (held == null && !closed) {
            held = new Held();
        }
    }

    final void offer(Envelope event) {
        if (held == null) {
            send(event);
        } else {
            held.events.add(held, event);
        }
    }

    final void offerGap() {
        if (held == null) {
            forwardGap();
        } else {
            held.events.markGap(held);
        }
    }

    final Position start() {
        return start;
    }

    /** Whether a stored message has been sent. If so, a replay would come after a newer message. */
    final boolean hasSentStored() {
        return sentStored;
    }

    /** Puts older messages in front of the held events. The last of them must be the one at {@link #start()}. */
    final void replay(List<Envelope> messages) {
        hold();
        if (held != null && !messages.isEmpty()) {
            start = new Position(start.epoch(), start.offset() - messages.size());
            held.events.prepend(held, messages);
        }
    }

    /** Sends a gap notice now, ahead of the held events. */
    final void sendGapFirst() {
        if (!closed) {
            forwardGap();
        }
    }

    final void skipThrough(Position position) {
        skipThrough = position;
    }

    private void send(Envelope event) {
        if (closed || (event.isStored() && isKnown(event.position()))) {
            return;
        }
        sentStored |= event.isStored();
        try {
            forward(event);
        } catch (Throwable failure) {
            // No failure of one subscription may keep the feed's other subscriptions from getting this event.
            LOG.warn("Could not deliver an event of topic " + event.topic(), failure);
            forwardGap();
        }
    }

    private boolean isKnown(Position position) {
        return skipThrough != null
                && position.offset() <= skipThrough.offset()
                && position.epoch().equals(skipThrough.epoch());
    }

    private final class Held implements Backlog.Target {
        final Backlog events = subscriber.context.newBacklog(subscriber.context.maxBacklog);

        @Override
        public void accept(Envelope event) {
            send(event);
        }

        @Override
        public void missed() {
            forwardGap();
        }
    }
}
