package io.cryo.internal.session.outbox;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;

/** The limits of one session's send buffer and queue. */
public record Backpressure(
        long highWaterMark, long lowWaterMark, long maxQueuedBytes, int maxQueueCount, DropPolicy dropPolicy) {
    private static final long MIB = 1 << 20;

    public static Backpressure read(Settings settings) {
        long high = settings.bytes("cryo.backpressure.high-water-mark", 16 * MIB);
        // The default follows a lowered high-water mark, so that a user need not set both marks.
        long low = settings.bytes("cryo.backpressure.low-water-mark", high > MIB ? MIB : high / 2, 0, Long.MAX_VALUE);
        if (low > high) {
            throw new SettingException(
                    "cryo.backpressure.low-water-mark",
                    Long.toString(low),
                    "at most cryo.backpressure.high-water-mark, " + high);
        }
        return new Backpressure(
                high,
                low,
                settings.bytes("cryo.backpressure.max-queued-bytes", 8 * MIB, 0, Long.MAX_VALUE),
                settings.number("cryo.backpressure.max-queue-count", 1024, 0, Integer.MAX_VALUE),
                settings.choice("cryo.backpressure.drop-policy", DropPolicy.DROP_OLDEST));
    }
}
