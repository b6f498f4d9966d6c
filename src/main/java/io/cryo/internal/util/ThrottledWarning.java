package io.cryo.internal.util;

import java.time.Duration;
import java.util.function.Consumer;

/** A warning that any client can cause, and that is therefore written at most every few seconds. Thread-safe. */
public final class ThrottledWarning {
    private static final Duration QUIET_TIME = Duration.ofSeconds(5);

    private final Log log;
    private final Timers timers;

    // Guarded by this.
    private long quietUntil;
    private long suppressed;

    public ThrottledWarning(Log log, Timers timers) {
        this.log = log;
        this.timers = timers;
        quietUntil = timers.nanos();
    }

    /**
     * Logs the message, unless one was logged in the last few seconds. The next line that is logged says how many were
     * left out.
     */
    public void warn(String message) {
        write(message, "warning", log::warn);
    }

    /** The same at the level INFO, for what is a client's problem rather than the server's. */
    public void info(String message) {
        write(message, "such line", log::info);
    }

    private void write(String message, String noun, Consumer<String> out) {
        long skipped;
        synchronized (this) {
            long now = timers.nanos();
            if (now - quietUntil < 0) {
                suppressed++;
                return;
            }
            quietUntil = now + QUIET_TIME.toNanos();
            skipped = suppressed;
            suppressed = 0;
        }
        out.accept(
                skipped == 0 ? message : message + " (and " + skipped + " more like it since the last " + noun + ")");
    }
}
