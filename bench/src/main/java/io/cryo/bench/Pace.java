package io.cryo.bench;

import io.cryo.bench.load.Load;
import io.cryo.bench.load.Sample;
import java.io.IOException;
import java.time.Duration;

/** How a load is driven for one window: flat out with so many messages in flight, or with none at a fixed rate. */
record Pace(int inFlight, int perSecond, Duration window) {
    static final int PUBLISHED_AHEAD = 64;

    static Pace flatOut(int inFlight) {
        return new Pace(inFlight, 0, Duration.ofSeconds(1));
    }

    static Pace atRate(int perSecond, int seconds) {
        return new Pace(0, perSecond, Duration.ofSeconds(seconds));
    }

    Sample measure(Load load) throws IOException {
        return inFlight > 0 ? load.flatOut(inFlight, window) : load.atRate(perSecond, window);
    }

    void warmUp(Load load) throws IOException {
        if (inFlight > 0) {
            load.warmUp(inFlight, window);
        } else {
            measure(load);
        }
    }
}
