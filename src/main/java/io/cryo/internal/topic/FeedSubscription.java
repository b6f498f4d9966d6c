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
 * One subscription's place on a feed, and the hand-over from history to live traffic. It gets everything after its
 * start; while it is held that waits, and history can be put in front of it.
 */
abstract class FeedSubscription implements Subscription {
    private static final Log LOG = Log.of(FeedSubscription.class);

    final Subscriber subscriber;
    /** Completes on the dispatcher, with the feed's position at the time. */
    final CompletableFuture<Position> live = new CompletableFuture<>();

    private final Feed feed;
    /** Written under this lock. */
    private volatile boolean closed;

    // Confined to the dispatcher.
    /** The place in the feed's audience. */
    int index;

    boolean recovering;
    /** Everything after this was sent or is held. */
    private Position start = Envelope.NOWHERE;
    /** What the client has already, if it is ahead of this node. */
    private @Nullable Position skipThrough;

    private boolean sentStored;
    /** Null unless deliveries are held. */
    private @Nullable Held held;

    FeedSubscription(Subscriber subscriber, Feed feed) {
        this.subscriber = subscriber;
        this.feed = feed;
    }

    /** On the dispatcher: sends an event on, without blocking. */
    abstract void forward(Envelope event);

    /** On the dispatcher: sends word of a gap on, without blocking. */
    abstract void forwardGap();

    /** Whether the subscription ends rather than wait for the broker's return. */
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
     * The topic's position when the subscription became ready; {@link Envelope#NOWHERE} before that and for a pattern.
     */
    public final Position position() {
        return live.isCompletedExceptionally() ? Envelope.NOWHERE : live.getNow(Envelope.NOWHERE);
    }

    @Override
    public final CompletionStage<Void> ready() {
        return subscriber.context.onWorker(live.thenRun(() -> {}));
    }

    /**
     * Lets held and later events through; harmless if none are held.
     *
     * @return completes when the sink has had the replay and what was held
     */
    public final CompletionStage<Void> release() {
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

    /** Joins the feed, held. Call it once, before anyone else can close this. */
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
            held.events.mark(held);
        }
    }

    final Position start() {
        return start;
    }

    /** Whether history could only come after a newer message now. */
    final boolean hasSentStored() {
        return sentStored;
    }

    /** Puts the messages that end at the start in front of the held ones. */
    final void replay(List<Envelope> messages) {
        hold();
        if (held != null && !messages.isEmpty()) {
            start = new Position(start.epoch(), start.offset() - messages.size());
            held.events.prepend(held, messages);
        }
    }

    /** Puts a gap in front of the held events. */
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
            // Whatever it is, it must not cost the rest of the audience this event.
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
