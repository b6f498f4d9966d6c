package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.topic.Member;
import io.cryo.topic.Position;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * The ordered stream of one topic or pattern for the subscribers of one dispatcher. They get every message once and in
 * order, or else a gap notice. Whenever the feed may have missed something, it pauses, reads the history, and merges
 * that with the events that arrived meanwhile. A pattern has no history, so for a pattern any possible loss is a gap.
 * Use a feed only on its dispatcher.
 */
final class Feed {
    private static final Duration RETRY = Duration.ofSeconds(1);
    private static final int OVERHEAD = 768;

    private enum State {
        /** The feed may have missed events, and is not reading the history yet. */
        STALE,
        /** The feed is reading the history, and queues the events that arrive. */
        READING,
        /** Events are passed on as they arrive. */
        LIVE,
        CLOSED
    }

    private record Snapshot(History history, List<Member> members) {}

    final TopicSelector selector;
    private final TopicContext context;
    private final FanOutDispatcher dispatcher;
    private final FeedSubscribers subscribers = new FeedSubscribers();
    private final PresenceSnapshot knownMembers = new PresenceSnapshot();

    private State state = State.STALE;
    /** Goes up whenever a read in progress becomes outdated, so that its result is ignored. */
    private int generation;

    private boolean wasLive;
    /**
     * The position of the last stored message that was passed on. Until the first read has ended, it is the position
     * just before the first message that arrived.
     */
    private Position position = Envelope.NO_POSITION;
    /** By the broker's clock, a time when the topic had reached {@link #position}. */
    private long positionMillis;
    /**
     * The position of the last stored message that arrived live. Such offsets only grow, unless the store has gone back
     * in time.
     */
    private Position lastLive = Envelope.NO_POSITION;
    /** The feed's position at the last {@link #compare}. */
    private Position lastCompared = Envelope.NO_POSITION;
    /** The read that is in progress, or null. */
    private @Nullable CompletionStage<?> reading;
    /** Holds the events that arrive while the feed is not live. */
    private @Nullable Merge merge;

    Feed(TopicContext context, FanOutDispatcher dispatcher, TopicSelector selector) {
        this.context = context;
        this.dispatcher = dispatcher;
        this.selector = selector;
    }

    /**
     * The approximate bytes of heap that a feed and its watch take. The feeds of the server's own topics are few, and
     * count as 0.
     */
    static long weight(TopicSelector selector) {
        return TopicSelector.isInternal(selector.text())
                ? 0
                : OVERHEAD + (long) selector.text().length() * Character.BYTES;
    }

    void attach(FeedSubscription subscription) {
        subscribers.enqueue(subscription);
        if (state == State.LIVE) {
            subscribers.activateWaiting(position);
        } else if (state == State.STALE) {
            resynchronize();
        }
    }

    void detach(FeedSubscription subscription) {
        subscribers.remove(subscription);
    }

    void receive(Envelope event) {
        if (state == State.LIVE && isPositioned(event) && !isNext(event) && !isPast(event.position())) {
            resynchronize();
        }
        if (state == State.LIVE) {
            passLive(event);
            return;
        }
        if (isPositioned(event) && position.equals(Envelope.NO_POSITION)) {
            position = new Position(event.position().epoch(), event.position().offset() - 1);
            positionMillis = event.timeMillis();
        }
        merge().add(event);
    }

    /**
     * Compares the feed's position with one that the store has reported, and reads the history again if they differ
     * although no message has come since the last comparison.
     */
    void compare(Position stored) {
        boolean quiet = state == State.LIVE && position.equals(lastCompared);
        lastCompared = position;
        // A store may forget the position of a topic that has had no message, which loses nothing.
        if (quiet && !stored.equals(position) && (stored.offset() > 0 || position.offset() > 0)) {
            resynchronize();
        }
    }

    /** Runs a brief task, on any thread, once the read in progress has ended; at once if there is none. */
    void afterRead(Runnable task) {
        if (reading == null) {
            task.run();
        } else {
            reading.whenComplete((snapshot, failure) -> task.run());
        }
    }

    /** Stops passing events on, because the broker is unavailable or a read has failed. */
    void interrupt() {
        state = State.STALE;
        generation++;
        reading = null;
        subscribers.endThoseThatCannotWait();
    }

    /** Starts reading the history and the members, to catch up with whatever the feed may have missed. */
    void resynchronize() {
        state = State.READING;
        int thisGeneration = ++generation;
        Position from = position;
        CompletionStage<Snapshot> read = read();
        reading = read;
        read.whenCompleteAsync((snapshot, failure) -> onRead(thisGeneration, from, snapshot), dispatcher);
    }

    void close() {
        state = State.CLOSED;
        generation++;
        if (merge != null) {
            merge.arrived.shed();
        }
    }

    private CompletionStage<Snapshot> read() {
        CompletionStage<Void> watched = context.pubSub.awaitWatch(selector);
        if (selector.isPattern()) {
            return watched.thenApply(live -> new Snapshot(History.at(Envelope.NO_POSITION), List.of()));
        }
        CompletionStage<History> history = position.equals(Envelope.NO_POSITION)
                ? context.history.since(selector.text(), Long.MAX_VALUE)
                : context.history.after(selector.text(), position);
        return history.thenCombine(context.presenceStore.members(selector.text()), Snapshot::new)
                .thenCombine(watched, (snapshot, live) -> snapshot);
    }

    private void onRead(int ofGeneration, Position from, @Nullable Snapshot snapshot) {
        if (ofGeneration != generation) {
            return;
        }
        reading = null;
        if (snapshot != null && !from.equals(position)) {
            // Events that arrived during the read gave the feed its first position. They may be the last ones of an
            // earlier watch, with lost messages after them, so the history is read from there.
            resynchronize();
            return;
        }
        if (snapshot != null) {
            Merge pending = merge();
            merge = null;
            state = State.LIVE;
            pending.run(snapshot);
            return;
        }
        interrupt();
        // An unavailable broker calls restored() when it is back. A broker that only refused this read does not, so the
        // feed tries again by itself.
        if (context.isBrokerAvailable()) {
            int failedGeneration = generation;
            context.server.timers().after(RETRY, () -> dispatcher.execute(() -> retry(failedGeneration)));
        }
    }

    private void retry(int ofGeneration) {
        if (ofGeneration == generation) {
            resynchronize();
        }
    }

    private Merge merge() {
        if (merge == null) {
            merge = new Merge();
        }
        return merge;
    }

    private boolean isPositioned(Envelope event) {
        return event.isStored() && !selector.isPattern();
    }

    private boolean isNext(Envelope event) {
        return event.position().offset() == position.offset() + 1
                && event.position().epoch().equals(position.epoch());
    }

    private boolean isPast(Position other) {
        return other.offset() <= position.offset() && other.epoch().equals(position.epoch());
    }

    /**
     * Passes on an event that arrived live. If the feed is past its position, it is normally a message that a read has
     * brought already. But if it follows a live message with the same or a higher offset, or was published after the
     * feed reached its position, the store has gone back in time.
     */
    private void passLive(Envelope event) {
        if (isPositioned(event)) {
            Position at = event.position();
            boolean outOfOrder = at.offset() <= lastLive.offset() && at.epoch().equals(lastLive.epoch());
            if (isPast(at) && (outOfOrder || event.timeMillis() > positionMillis)) {
                rewind(new Position(at.epoch(), at.offset() - 1), event.timeMillis());
            }
            lastLive = at;
        }
        pass(event);
    }

    /**
     * Moves the feed back, because the store is giving out offsets a second time. It also ends that epoch, so that no
     * client resumes from a position that now means another message.
     */
    private void rewind(Position to, long timeMillis) {
        subscribers.rewind();
        moveTo(to, timeMillis);
        lastLive = Envelope.NO_POSITION;
        context.history.endEpoch(selector.text(), to.epoch());
    }

    private void moveTo(Position reached, long timeMillis) {
        position = reached;
        positionMillis = timeMillis;
    }

    /**
     * Passes an event on unless it is a duplicate. If a stored message does not follow the last one, a gap notice goes
     * first.
     */
    private void pass(Envelope event) {
        if (isPositioned(event)) {
            if (isPast(event.position())) {
                return;
            }
            if (!isNext(event)) {
                subscribers.gap();
            }
            // The later of the two times is kept, so that a duplicate does not look new after the broker's clock has
            // stepped back.
            moveTo(event.position(), Math.max(positionMillis, event.timeMillis()));
        } else if (event.isPresence() && !selector.isPattern() && !knownMembers.apply(event)) {
            return;
        }
        context.telemetry.beginFanOut(event, subscribers.size());
        subscribers.deliver(event);
    }

    /**
     * Collects the events that arrive during a read, and then passes them on in one order with the messages that were
     * read.
     */
    private final class Merge implements Backlog.Target {
        final Backlog arrived = context.newBacklog(context.maxBacklog);
        private final Queue<Envelope> history = new ArrayDeque<>(0);
        private Position newest = Envelope.NO_POSITION;
        private long readMillis;
        private boolean isFirst;
        private boolean caughtUp;

        void add(Envelope event) {
            arrived.add(this, event);
        }

        void run(Snapshot snapshot) {
            history.addAll(snapshot.history().messages());
            newest = snapshot.history().newest();
            readMillis = snapshot.history().timeMillis();
            isFirst = !wasLive;
            wasLive = true;
            List<Envelope> changes = knownMembers.replace(selector.text(), snapshot.members());
            if (isFirst) {
                if (position.equals(Envelope.NO_POSITION) || isAhead(position)) {
                    moveTo(newest, readMillis);
                }
                subscribers.activateWaiting(position);
            } else if (selector.isPattern()) {
                subscribers.gap();
                catchUp();
            } else {
                changes.forEach(subscribers::deliver);
            }
            arrived.drain();
            catchUp();
        }

        @Override
        public void accept(Envelope event) {
            if (isFirst && event.isPresence() && !selector.isPattern()) {
                // The members that were read may include this change, but the first subscribers have yet to hear it.
                knownMembers.apply(event);
                subscribers.deliver(event);
            } else if (caughtUp || selector.isPattern() || isAhead(event.position())) {
                catchUp();
                receive(event);
            } else {
                if (event.position().epoch().equals(newest.epoch())) {
                    // The history is replayed only up to this event, and the live envelope is passed on instead of its
                    // copy, because overlapping subscriptions recognize an event by its identity. A transient message
                    // has the position of the stored message before it.
                    replayThrough(event.position().offset() - (event.isStored() ? 1 : 0));
                }
                passLive(event);
            }
        }

        @Override
        public void missed() {
            catchUp();
            if (state == State.LIVE) {
                resynchronize();
            }
        }

        private boolean isAhead(Position other) {
            return other.offset() > newest.offset() && other.epoch().equals(newest.epoch());
        }

        private void replayThrough(long offset) {
            while (!history.isEmpty() && history.element().position().offset() <= offset) {
                pass(history.remove());
            }
        }

        /**
         * Passes on the rest of the history, reports a gap if that does not reach the newest position, and activates
         * the waiting subscriptions.
         */
        private void catchUp() {
            if (caughtUp) {
                return;
            }
            caughtUp = true;
            replayThrough(Long.MAX_VALUE);
            if (!isPast(newest)) {
                subscribers.gap();
                moveTo(newest, readMillis);
            } else if (isAhead(position)) {
                rewind(newest, readMillis);
            }
            subscribers.activateWaiting(position);
        }
    }
}
