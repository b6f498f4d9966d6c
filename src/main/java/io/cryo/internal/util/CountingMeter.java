package io.cryo.internal.util;

import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A counter that can also be read, which {@link Meters} does not offer. It keeps no total until it is first read. */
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

    /** The sum of the amounts since the first call. */
    public synchronized long total() {
        LongAdder kept = total;
        if (kept == null) {
            kept = new LongAdder();
            total = kept;
        }
        return kept.sum();
    }
}
