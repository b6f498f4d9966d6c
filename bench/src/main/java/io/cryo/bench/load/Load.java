package io.cryo.bench.load;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.HdrHistogram.Histogram;

/** Connections to one server, driven by the calling thread. Anything wrong, missing or out of order throws. */
public abstract class Load implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    /** Connections that open or close at a time. */
    private static final int WAVE = 250;

    final Target target;

    private final Selector selector = Selector.open();
    private final ByteBuffer scratch = ByteBuffer.allocate(512 << 10);
    private final List<Connection> connections = new ArrayList<>();
    private final Histogram latencies = new Histogram(3);
    private long busyNanos;

    Load(Target target) throws IOException {
        this.target = target;
    }

    /** Sends one more message, whose latency counts from the time given. */
    abstract void sendOne(long dueAt) throws IOException;

    /** From now on, keeps so many messages in flight; with 0, sends only when told. */
    abstract void keepInFlight(int messages) throws IOException;

    abstract boolean isAllAnswered();

    /** Counts one echo or delivery. */
    final void record(long dueAt, long now) {
        latencies.recordValue(Math.max(0, now - dueAt));
    }

    final void connect(List<? extends Connection> fresh) throws IOException {
        for (int from = 0; from < fresh.size(); from += WAVE) {
            List<? extends Connection> wave = fresh.subList(from, Math.min(fresh.size(), from + WAVE));
            for (Connection connection : wave) {
                connections.add(connection);
                connection.connect(target.port(), selector);
            }
            await("connections to open", () -> wave.stream().allMatch(Connection::isReady));
        }
    }

    public final Target target() {
        return target;
    }

    /** Each answer brings the next message at once. The generator spins, or the server would pay for waking it. */
    public final Sample flatOut(int inFlight, Duration window) throws IOException {
        return measure(() -> sendFlatOut(inFlight, window, 0));
    }

    /** The same, but leaving the generator's spare time to others. */
    public final void warmUp(int inFlight, Duration window) throws IOException {
        measure(() -> sendFlatOut(inFlight, window, 1));
    }

    private void sendFlatOut(int inFlight, Duration window, long sleepMillis) throws IOException {
        keepInFlight(inFlight);
        for (long end = System.nanoTime() + window.toNanos(); System.nanoTime() - end < 0; ) {
            poll(sleepMillis);
        }
        keepInFlight(0);
    }

    /** Latency counts from when a message was due, so a stall is charged to every message that it held up. */
    public final Sample atRate(int perSecond, Duration window) throws IOException {
        return measure(() -> {
            long start = System.nanoTime();
            long interval = TimeUnit.SECONDS.toNanos(1) / perSecond;
            for (long due = start; due - start < window.toNanos(); due += interval) {
                while (System.nanoTime() - due < 0) {
                    poll(0);
                }
                sendOne(due);
            }
        });
    }

    private interface Sending {
        void run() throws IOException;
    }

    private Sample measure(Sending sending) throws IOException {
        latencies.reset();
        busyNanos = 0;
        long cpuBefore = target.cpuNanos();
        long start = System.nanoTime();
        sending.run();
        await("every answer", this::isAllAnswered);
        double elapsed = System.nanoTime() - start;
        long count = latencies.getTotalCount();
        return new Sample(
                (target.cpuNanos() - cpuBefore) / 1e3 / count,
                count / elapsed * 1e9,
                latencies.getValueAtPercentile(50) / 1e3,
                latencies.getValueAtPercentile(99) / 1e3,
                busyNanos / elapsed);
    }

    /** Answers the heartbeats that have arrived. */
    public final void keepAlive() throws IOException {
        poll(0);
    }

    /** Answers heartbeats for a while, and sends nothing. */
    public final void idle(Duration time) throws IOException {
        long end = System.nanoTime() + time.toNanos();
        await("time to pass", () -> System.nanoTime() - end > 0);
    }

    private void await(String what, BooleanSupplier done) throws IOException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!done.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                throw new IOException("Waited in vain for " + what);
            }
            poll(1);
        }
    }

    private void poll(long millis) throws IOException {
        if ((millis == 0 ? selector.selectNow() : selector.select(millis)) == 0) {
            return;
        }
        long start = System.nanoTime();
        Set<SelectionKey> ready = selector.selectedKeys();
        for (SelectionKey key : ready) {
            ((Connection) key.attachment()).serve(scratch);
        }
        ready.clear();
        busyNanos += System.nanoTime() - start;
    }

    @Override
    public final void close() {
        try (selector) {
            try {
                for (int from = 0; from < connections.size(); from += WAVE) {
                    List<Connection> wave = connections.subList(from, Math.min(connections.size(), from + WAVE));
                    for (Connection connection : wave) {
                        connection.close();
                    }
                    await("connections to close", () -> wave.stream().noneMatch(Connection::isOpen));
                }
            } finally {
                for (Connection connection : connections) {
                    connection.drop();
                }
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
