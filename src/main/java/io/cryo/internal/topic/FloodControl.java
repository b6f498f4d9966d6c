package io.cryo.internal.topic;

import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionScope;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Slows down sessions that make many calls to the broker at once, so that their work does not queue up in front of
 * everyone else's.
 *
 * <p>A session that has one small call in flight is never slowed. Its further calls, and all large calls, count toward
 * a small window that all sessions share. A session that finds the window full has its callbacks suspended, and
 * suspended sessions are then resumed one by one; each resumption is a <em>turn</em>. Meanwhile their incoming messages
 * wait in the read window, which in the end stops the client from sending. No call is refused or reordered.
 *
 * <p>A session that fills the window turn after turn is flooding. While anyone else makes calls too, a pause follows
 * each turn of a flooding session, so that they all together leave the node and the broker idle most of the time.
 * Thread-safe.
 */
final class FloodControl {
    private static final int WINDOW = 16;
    /** A call counts as one more call for each so many bytes that it carries. */
    private static final int BYTES_PER_CALL = 16 << 10;

    /** A refused call counts as this many calls. */
    private static final int REFUSAL_WEIGHT = 4;
    /** The turns in a row after which a session is flooding. */
    private static final int FLOOD_TURNS = 4;
    /** How long a session's last turn, and someone else's last call, count as recent. */
    private static final long RECENT_NANOS = Duration.ofMillis(250).toNanos();

    private static final long LONGEST_PAUSE_NANOS = Duration.ofMillis(100).toNanos();

    /** One session's state. Guarded by the enclosing object's lock. */
    private static final class Caller {
        final Session session;
        int callsUnderWay;
        int turnsInARow;
        long resumedAtNanos;
        boolean suspended;

        Caller(Session session) {
            this.session = session;
        }
    }

    /** Whether a flooding session may get a turn, is having one, or the pause after one is running. */
    private enum FloodPhase {
        READY,
        TURN,
        PAUSE
    }

    private final Executor workers;
    private final Timers timers;
    /** The percentage of the time that flooding sessions get while others make calls. */
    private final int floodShare;
    /** When the application or a session that is not flooding last made a call. */
    private volatile long otherCallAtNanos;

    // Guarded by this. The queues hold the suspended sessions, the longest-waiting first.
    private final Queue<Caller> waiting = new ArrayDeque<>();
    private final Queue<Caller> flooding = new ArrayDeque<>();
    /** How much of the window is taken, in calls. */
    private long load;

    private int endedSinceResume;
    private boolean resumeScheduled;
    private boolean floodGoesFirst;
    private FloodPhase phase = FloodPhase.READY;
    private long turnStartNanos;

    FloodControl(Executor workers, Timers timers, int floodShare) {
        this.floodShare = floodShare;
        this.workers = workers;
        this.timers = timers;
        otherCallAtNanos = timers.nanos() - RECENT_NANOS;
    }

    /** Counts a call against the session whose callback is making it, if any, and returns the call. */
    <T> CompletionStage<T> chargeCaller(long bytes, CompletionStage<T> call) {
        Optional<Session> session = SessionScope.current();
        if (session.isPresent()) {
            return charge(session.get(), bytes, call);
        }
        otherCallAtNanos = timers.nanos();
        return call;
    }

    /**
     * Counts a call against the session until the call ends, and returns the call. The call must end even while the
     * broker is unavailable.
     */
    <T> CompletionStage<T> charge(Session session, long bytes, CompletionStage<T> call) {
        CompletableFuture<T> future = call.toCompletableFuture();
        if (!future.isDone()) {
            Runnable ended = started(session, 1, bytes);
            future.whenComplete((result, failure) -> ended.run());
        } else if (future.isCompletedExceptionally()) {
            chargeRefusal(session);
        }
        return call;
    }

    /**
     * Counts a call that was refused. It counts until the workers have run the tasks that are queued now, because a
     * flood of refused calls would otherwise fill their queue unhindered.
     */
    void chargeRefusal(Session session) {
        workers.execute(started(session, REFUSAL_WEIGHT, 0));
    }

    /**
     * Counts a call and suspends its session if the window is full. Returns the task to run when the call has ended.
     */
    private synchronized Runnable started(Session session, int weightIfFurther, long bytes) {
        Caller caller = session.attachment(Caller.class, () -> new Caller(session));
        long now = timers.nanos();
        if (!caller.suspended && now - caller.resumedAtNanos >= RECENT_NANOS) {
            caller.turnsInARow = 0;
        }
        boolean isFlooding = caller.turnsInARow >= FLOOD_TURNS;
        if (!isFlooding) {
            otherCallAtNanos = now;
        }
        long weight = (++caller.callsUnderWay > 1 ? weightIfFurther : 0) + bytes / BYTES_PER_CALL;
        load += weight;
        if (weight > 0 && load >= WINDOW && !caller.suspended) {
            caller.suspended = true;
            (isFlooding ? flooding : waiting).add(caller);
            session.callbackQueue().suspend();
        }
        return () -> ended(caller, weight);
    }

    private void ended(Caller caller, long weight) {
        synchronized (this) {
            caller.callsUnderWay--;
            load -= weight;
            endedSinceResume = Math.min(WINDOW, endedSinceResume + (weight > 0 ? 1 : 0));
        }
        scheduleResume();
    }

    private void scheduleResume() {
        synchronized (this) {
            if (resumeScheduled || !hasRoom(WINDOW) || (waiting.isEmpty() && flooding.isEmpty())) {
                return;
            }
            resumeScheduled = true;
        }
        workers.execute(this::resumeNext);
    }

    /**
     * Whether a suspended session may be resumed. New sessions could keep the window full for ever, so once a window's
     * worth of calls has ended there is room regardless of the load.
     */
    private boolean hasRoom(int loadBelow) {
        return load < loadBelow || endedSinceResume == WINDOW;
    }

    /**
     * Resumes one session, and queues another check behind that session's callbacks. By then they have made their
     * calls, so the check sees whether there is still room.
     */
    private void resumeNext() {
        synchronized (this) {
            Caller next = hasRoom(WINDOW) ? nextInTurn() : null;
            resumeScheduled = next != null;
            if (next == null) {
                return;
            }
            endedSinceResume = 0;
            next.suspended = false;
            next.turnsInARow = Math.min(FLOOD_TURNS, next.turnsInARow + 1);
            next.resumedAtNanos = timers.nanos();
            // The session is resumed under the lock, because otherwise this could undo a later suspension.
            next.session.callbackQueue().resume();
        }
        workers.execute(this::resumeNext);
    }

    /** Chooses the next session to resume. The two queues alternate, so that neither starves. */
    private @Nullable Caller nextInTurn() {
        floodGoesFirst = !floodGoesFirst;
        Caller next = floodGoesFirst || waiting.isEmpty() ? nextFlooding() : null;
        return next != null ? next : waiting.poll();
    }

    private @Nullable Caller nextFlooding() {
        long now = timers.nanos();
        if (phase == FloodPhase.PAUSE) {
            return null;
        }
        if (flooding.isEmpty() || floodShare == 100 || now - otherCallAtNanos >= RECENT_NANOS) {
            phase = FloodPhase.READY;
            return flooding.poll();
        }
        if (phase == FloodPhase.TURN) {
            if (!hasRoom(1)) {
                return null;
            }
            long pause = Math.min(LONGEST_PAUSE_NANOS, (now - turnStartNanos) * (100 - floodShare) / floodShare);
            if (pause > 0) {
                phase = FloodPhase.PAUSE;
                timers.after(Duration.ofNanos(pause), this::endPause);
                return null;
            }
        }
        phase = FloodPhase.TURN;
        turnStartNanos = now;
        return flooding.poll();
    }

    private void endPause() {
        synchronized (this) {
            phase = FloodPhase.READY;
        }
        scheduleResume();
    }
}
