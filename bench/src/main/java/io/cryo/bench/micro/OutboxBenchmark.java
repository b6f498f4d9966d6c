package io.cryo.bench.micro;

import io.cryo.internal.config.Settings;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.Backpressure;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.TrafficMeters;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.SystemTimers;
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
public class OutboxBenchmark implements Outbox.Listener {
    private final Payload payload = Payload.binary(new byte[64]);
    private final Outbox flowing = outbox();
    /** This outbox has no writer, so it fills up and then drops one message for each that it takes. */
    private final Outbox stalled = outbox();

    public OutboxBenchmark() {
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
        flowing.send(new OutgoingMessage(QueuePolicy.DATA, payload).expectingAck());
        return flowing.acknowledge(oldest -> oldest);
    }

    @Benchmark
    public void sendAndDropOldest() {
        stalled.send(new OutgoingMessage(QueuePolicy.DATA, payload).expectingAck());
    }

    @Override
    public void onWritabilityChanged() {}

    @Override
    public void onDrained() {}

    @Override
    public void onDeadline(long deadline) {}

    @Override
    public void onTrouble(SessionEnd end) {
        throw new IllegalStateException(end.reason());
    }
}
