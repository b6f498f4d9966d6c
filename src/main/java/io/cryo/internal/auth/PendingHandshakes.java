package io.cryo.internal.auth;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;

/** Counts the clients that hold resources but are not sessions yet, and bounds their number and their time. */
public final class PendingHandshakes {
    private static final Duration SWEEP = Duration.ofMillis(100);

    private final Timers timers;
    private final Semaphore room;
    private final Set<Handshake> running = ConcurrentHashMap.newKeySet();

    public PendingHandshakes(int limit, Timers timers) {
        this.timers = timers;
        room = new Semaphore(limit);
        timers.every(SWEEP, this::sweep);
    }

    /**
     * Starts counting a handshake. Returns empty if there are too many.
     *
     * @param giveUp runs on the timer's thread if the handshake has not ended within the limit, or at shutdown
     */
    public Optional<Handshake> begin(Duration limit, Runnable giveUp) {
        if (!room.tryAcquire()) {
            return Optional.empty();
        }
        Handshake handshake = new Handshake(timers.nanos() + limit.toNanos(), giveUp);
        running.add(handshake);
        return Optional.of(handshake);
    }

    private void sweep() {
        long now = timers.nanos();
        running.stream().filter(handshake -> now - handshake.deadline >= 0).forEach(Handshake::giveUp);
    }

    public void giveUpAll() {
        running.forEach(Handshake::giveUp);
    }

    /** One handshake in progress. */
    public final class Handshake {
        private final long deadline;
        private final Runnable onGiveUp;

        private Handshake(long deadline, Runnable onGiveUp) {
            this.deadline = deadline;
            this.onGiveUp = onGiveUp;
        }

        /** Stops counting the handshake. Returns false if it had already ended or been given up. */
        public boolean end() {
            boolean first = running.remove(this);
            if (first) {
                room.release();
            }
            return first;
        }

        private void giveUp() {
            if (end()) {
                onGiveUp.run();
            }
        }
    }
}
