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
 * One topic or pattern as one dispatcher's subscribers get it: every message once and in order, or a gap. Whenever it
 * may have missed something it stops, reads the history, and merges that with what arrived meanwhile. A pattern has no
 * history, so there any doubt is a gap. Confined to its dispatcher.
 */
final class Feed {
    private static final Duration RETRY = Duration.ofSeconds(1);
    private static final int OVERHEAD = 768;

    private enum State {
        /** Out of step, with no read under way. */
        STALE,
        READING,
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
    /** Changes whenever a read under way becomes worthless. */
    private int round;

    private boolean wasLive;
    /** Of the last stored message that was passed on. Before the first read, just before the first that arrived. */
    private Position position = Envelope.NOWHERE;
    /** By the broker's clock, a time when the topic had reached {@link #position}. */
    private long positionMillis;
    /** Of the last stored message that arrived live. Offsets that arrive live only grow, unless the store went back. */
    private Position lastLive = Envelope.NOWHERE;
    /** The feed's position at the last {@link #compare}. */
    private Position lastCompared = Envelope.NOWHERE;
    /** Null unless a read is under way. */
    private @Nullable CompletionStage<?> reading;
    /** What arrived while the feed was not live. */
    private @Nullable Merge merge;

    Feed(TopicContext context, FanOutDispatcher dispatcher, TopicSelector selector) {
        this.context = context;
        this.dispatcher = dispatcher;
        this.selector = selector;
    }

    /** Roughly the heap of a feed and its watch. The server's own few count for nothing. */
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
        if (isPositioned(event) && position.equals(Envelope.NOWHERE)) {
            position = new Position(event.position().epoch(), event.position().offset() - 1);
            positionMillis = event.timeMillis();
        }
        merge().add(event);
    }

    /** Reads again if the topic has been quiet since the last call, and yet the store has another position. */
    void compare(Position stored) {
        boolean quiet = state == State.LIVE && position.equals(lastCompared);
        lastCompared = position;
        // A store may forget the position of a topic that has had no message, which loses nothing.
        if (quiet && !stored.equals(position) && (stored.offset() > 0 || position.offset() > 0)) {
            resynchronize();
        }
    }

    /** Runs a brief task, on any thread, once the read under way has ended; at once if there is none. */
    void afterRead(Runnable task) {
        if (reading == null) {
            task.run();
        } else {
            reading.whenComplete((snapshot, failure) -> task.run());
        }
    }

    void interrupt() {
        state = State.STALE;
        round++;
        reading = null;
        subscribers.endThoseThatCannotWait();
    }

    void resynchronize() {
        state = State.READING;
        int thisRound = ++round;
        Position from = position;
        CompletionStage<Snapshot> read = read();
        reading = read;
        read.whenCompleteAsync((snapshot, failure) -> onRead(thisRound, from, snapshot), dispatcher);
    }

    void close() {
        state = State.CLOSED;
        round++;
        if (merge != null) {
            merge.arrived.shed();
        }
    }

    private CompletionStage<Snapshot> read() {
        CompletionStage<Void> watched = context.pubSub.awaitWatch(selector);
        if (selector.isPattern()) {
            return watched.thenApply(live -> new Snapshot(History.at(Envelope.NOWHERE), List.of()));
        }
        CompletionStage<History> history = position.equals(Envelope.NOWHERE)
                ? context.history.since(selector.text(), Long.MAX_VALUE)
                : context.history.after(selector.text(), position);
        return history.thenCombine(context.presenceStore.members(selector.text()), Snapshot::new)
                .thenCombine(watched, (snapshot, live) -> snapshot);
    }

    private void onRead(int ofRound, Position from, @Nullable Snapshot snapshot) {
        if (ofRound != round) {
            return;
        }
        reading = null;
        if (snapshot != null && !from.equals(position)) {
            // The events that gave the feed a position may be the last of an earlier watch, with a hole behind them.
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
        // A broker that is away announces its return; one that merely refused does not.
        if (context.isBrokerAvailable()) {
            int failedRound = round;
            context.server.timers().after(RETRY, () -> dispatcher.execute(() -> retry(failedRound)));
        }
    }

    private void retry(int ofRound) {
        if (ofRound == round) {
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
     * Hands on an event that arrived live. One that the feed is past is normally a message that a read has brought
     * already. But if it follows a higher live offset, or is younger than the feed's position, the store has gone back.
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

    /** Follows a store that gives out offsets a second time, and ends that epoch so that nobody resumes within it. */
    private void rewind(Position to, long timeMillis) {
        subscribers.rewind();
        moveTo(to, timeMillis);
        lastLive = Envelope.NOWHERE;
        context.history.endEpoch(selector.text(), to.epoch());
    }

    private void moveTo(Position reached, long timeMillis) {
        position = reached;
        positionMillis = timeMillis;
    }

    /** Hands an event on, unless it is a repeat, and after a gap if it does not follow the last. */
    private void pass(Envelope event) {
        if (isPositioned(event)) {
            if (isPast(event.position())) {
                return;
            }
            if (!isNext(event)) {
                subscribers.gap();
            }
            // The greater time, so that a clock which steps back makes no repeat look new.
            moveTo(event.position(), Math.max(positionMillis, event.timeMillis()));
        } else if (event.isPresence() && !selector.isPattern() && !knownMembers.apply(event)) {
            return;
        }
        context.telemetry.beginFanOut(event, subscribers.size());
        subscribers.deliver(event);
    }

    /** The events that arrived during a read, and their interleaving with its result. */
    private final class Merge implements Backlog.Target {
        final Backlog arrived = context.newBacklog(context.maxBacklog);
        private final Queue<Envelope> history = new ArrayDeque<>(0);
        private Position newest = Envelope.NOWHERE;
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
                if (position.equals(Envelope.NOWHERE) || isAhead(position)) {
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
                    // Not its copy from the history: overlapping subscriptions know an event by its identity. A
                    // transient one has the position of the message before it.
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
