package io.cryo.bench.micro;

import io.cryo.internal.config.Settings;
import io.cryo.internal.runtime.MemoryBudget;
import io.cryo.internal.runtime.Meters;
import io.cryo.internal.runtime.SystemTimers;
import io.cryo.internal.session.Backpressure;
import io.cryo.internal.session.Closure;
import io.cryo.internal.session.Lane;
import io.cryo.internal.session.Outbox;
import io.cryo.internal.session.Outgoing;
import io.cryo.internal.session.TrafficMeters;
import io.cryo.internal.transport.Payload;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** A message's way through a session's outbox, with no thread and no network. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class Queue implements Outbox.Listener {
    private final Payload payload = Payload.binary(new byte[64]);
    private final Outbox flowing = outbox();
    /** Never attached, so that it fills, and then drops one message for each that it takes. */
    private final Outbox stalled = outbox();

    public Queue() {
        flowing.attach((batch, callback) -> {
            callback.done(true);
            return 0;
        });
    }

    private Outbox outbox() {
        Backpressure limits = Backpressure.read(Settings.of(Map.of()));
        Duration timeout = Duration.ofMinutes(1);
        return new Outbox(
                new Outbox.Context(
                        limits,
                        timeout,
                        timeout,
                        new SystemTimers(Thread::new),
                        Runnable::run,
                        new MemoryBudget(Long.MAX_VALUE),
                        TrafficMeters.of(Meters.NONE, limits.dropPolicy())),
                this);
    }

    @Benchmark
    public boolean sendWriteAcknowledge() {
        flowing.send(new Outgoing(Lane.DATA, payload).expectingAck());
        return flowing.acknowledge(oldest -> oldest);
    }

    @Benchmark
    public void sendAndDropOldest() {
        stalled.send(new Outgoing(Lane.DATA, payload).expectingAck());
    }

    @Override
    public void onWritabilityChanged() {}

    @Override
    public void onDrained() {}

    @Override
    public void onTrouble(Closure closure) {
        throw new IllegalStateException(closure.reason());
    }
}
