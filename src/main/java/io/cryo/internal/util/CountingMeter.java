package io.cryo.internal.util;

import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A counter whose total the console can read, which {@link Meters} does not offer. It starts to keep a total only at
 * the first read, so it costs nothing while the console is off. Thread-safe.
 */
public final class CountingMeter implements LongConsumer {
    private final LongConsumer meter;
    private volatile @Nullable LongAdder total;

    public CountingMeter(LongConsumer meter) {
        this.meter = meter;
    }

    @Override
    public void accept(long amount) {
        meter.accept(amount);
        LongAdder kept = total;
        if (kept != null) {
            kept.add(amount);
        }
    }

    /** Returns the sum of the amounts that were added since the first call of this method. */
    public synchronized long total() {
        LongAdder kept = total;
        if (kept == null) {
            kept = new LongAdder();
            total = kept;
        }
        return kept.sum();
    }
}
