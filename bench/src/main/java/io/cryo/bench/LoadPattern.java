package io.cryo.bench;

import io.cryo.bench.load.Load;
import io.cryo.bench.load.Sample;
import java.io.IOException;
import java.time.Duration;

/** How a load is driven: either flat out with a number of messages in flight, or at a fixed rate. */
record LoadPattern(int inFlight, int perSecond) {
    static LoadPattern flatOut(int inFlight) {
        return new LoadPattern(inFlight, 0);
    }

    /** Such a load warms up flat out with one message in flight, which runs the same code many times as often. */
    static LoadPattern atRate(int perSecond) {
        return new LoadPattern(1, perSecond);
    }

    /** A turn at a fixed rate is twice as long, because it has so few messages. */
    Sample measure(Load load, Duration turn) throws IOException {
        return perSecond == 0 ? load.flatOut(inFlight, turn) : load.atRate(perSecond, turn.multipliedBy(2));
    }
}
