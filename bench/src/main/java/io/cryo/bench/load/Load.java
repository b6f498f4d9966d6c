package io.cryo.bench.load;

import io.cryo.bench.load.CpuClock.Role;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.HdrHistogram.Histogram;

/**
 * Connections to one destination, and the messages sent on them, driven by the calling thread. A method throws
 * {@link IOException} if an answer is wrong, missing or out of order.
 */
public abstract class Load implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    /** How many connections open or close at a time. */
    private static final int BATCH = 250;

    private final Destination destination;
    private final Selector selector = Selector.open();
    private final ByteBuffer scratch = ByteBuffer.allocate(512 << 10);
    private final List<WebSocketClient> connections = new ArrayList<>();
    private final Histogram latencies = new Histogram(3);
    private long busyNanos;
    private long bytesReceived;

    Load(Destination destination) throws IOException {
        this.destination = destination;
    }

    /** Sends one more message, whose latency counts from the time given. */
    abstract void sendOne(long dueAt) throws IOException;

    /** From now on, keeps that many messages in flight. With 0, only {@link #sendOne} sends. */
    abstract void keepInFlight(int messages) throws IOException;

    abstract boolean isAllAnswered();

    /** Counts one echo or delivery. */
    final void record(long dueAt, long now) {
        latencies.recordValue(Math.max(0, now - dueAt));
    }

    final void connect(List<? extends WebSocketClient> fresh) throws IOException {
        List<Integer> ports = destination.ports();
        try {
            for (int from = 0; from < fresh.size(); from += BATCH) {
                List<? extends WebSocketClient> batch = fresh.subList(from, Math.min(fresh.size(), from + BATCH));
                for (WebSocketClient connection : batch) {
                    int port = ports.get(connections.size() % ports.size());
                    connections.add(connection);
                    connection.connect(port, selector);
                }
                await("connections to open", () -> batch.stream().allMatch(WebSocketClient::isReady));
            }
        } catch (IOException failure) {
            abort();
            throw failure;
        }
    }

    public final Destination destination() {
        return destination;
    }

    /** Sends one message and waits for its answer. */
    public final void roundTrip() throws IOException {
        sendOne(System.nanoTime());
        await("the answer", this::isAllAnswered);
    }

    /** Each answer brings the next message. The generator spins, or the server would pay for waking it. */
    public final Sample flatOut(int inFlight, Duration window) throws IOException {
        return measure(() -> {
            keepInFlight(inFlight);
            for (long end = System.nanoTime() + window.toNanos(); System.nanoTime() - end < 0; ) {
                poll(0);
            }
            keepInFlight(0);
        });
    }

    /**
     * Like {@link #flatOut}, but the generator does not spin, and it pauses after each round of answers. That leaves
     * the cores to the JIT compilers.
     */
    public final Sample warmUp(int inFlight, Duration window, Duration pause) throws IOException {
        return measure(() -> {
            keepInFlight(inFlight);
            for (long end = System.nanoTime() + window.toNanos(); System.nanoTime() - end < 0; ) {
                poll(1);
                LockSupport.parkNanos(pause.toNanos());
            }
            keepInFlight(0);
        });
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
        bytesReceived = 0;
        CpuClock before = new CpuClock(destination);
        long start = System.nanoTime();
        sending.run();
        await("every answer", this::isAllAnswered);
        double elapsed = System.nanoTime() - start;
        CpuClock after = readClockOnceQuiet();
        double count = latencies.getTotalCount();
        long redisNanos = after.nanosSince(before, Role.REDIS);
        return new Sample(
                (after.nanosSince(before, Role.SERVER) + redisNanos) / 1e3 / count,
                redisNanos / 1e3 / count,
                bytesReceived / count,
                count / elapsed * 1e9,
                latencies.getValueAtPercentile(50) / 1e3,
                latencies.getValueAtPercentile(99) / 1e3,
                busyNanos / elapsed,
                after.nanosSince(before, Role.JIT_COMPILER) / (double) (System.nanoTime() - start));
    }

    /** Waits up to 200 ms for the server to handle the last ACKs, whose cost belongs to the turn too. */
    private CpuClock readClockOnceQuiet() throws IOException {
        Duration step = Duration.ofMillis(5);
        CpuClock clock = new CpuClock(destination);
        for (int i = 0; i < 40; i++) {
            idle(step);
            CpuClock earlier = clock;
            clock = new CpuClock(destination);
            if (clock.nanosSince(earlier, Role.SERVER) < step.toNanos() / 5) {
                break;
            }
        }
        return clock;
    }

    /**
     * The share of a core that the server takes while nothing is sent, as the mean of that many seconds. A second in
     * which the server sends anything, such as a heartbeat, does not count.
     */
    public final double idleShareOfCore(int seconds) throws IOException {
        long deadline = System.nanoTime() + TIMEOUT.toNanos();
        double sum = 0;
        for (int counted = 0; counted < seconds; ) {
            if (System.nanoTime() - deadline > 0) {
                throw new IOException("There were too few seconds without a heartbeat");
            }
            bytesReceived = 0;
            long start = System.nanoTime();
            CpuClock before = new CpuClock(destination);
            idle(Duration.ofSeconds(1));
            if (bytesReceived == 0) {
                sum += new CpuClock(destination).nanosSince(before, Role.SERVER) / (double) (System.nanoTime() - start);
                counted++;
            }
        }
        return sum / seconds;
    }

    /** Answers the heartbeats that have arrived. */
    public final void keepAlive() throws IOException {
        poll(0);
    }

    /** Answers heartbeats for a while, and sends nothing. */
    public final void idle(Duration time) throws IOException {
        for (long end = System.nanoTime() + time.toNanos(); System.nanoTime() - end < 0; ) {
            poll(1);
        }
    }

    private void await(String what, BooleanSupplier done) throws IOException {
        long deadline = System.nanoTime() + TIMEOUT.toNanos();
        while (!done.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                throw new IOException("Timed out waiting for " + what);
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
            bytesReceived += ((WebSocketClient) key.attachment()).readAndAnswer(scratch);
        }
        ready.clear();
        busyNanos += System.nanoTime() - start;
    }

    /** Closes every connection with a closing handshake. */
    @Override
    public final void close() throws IOException {
        try {
            for (int from = 0; from < connections.size(); from += BATCH) {
                List<WebSocketClient> batch = connections.subList(from, Math.min(connections.size(), from + BATCH));
                for (WebSocketClient connection : batch) {
                    connection.close();
                }
                await("connections to close", () -> batch.stream().noneMatch(WebSocketClient::isOpen));
            }
        } finally {
            abort();
        }
    }

    /** Closes the sockets without waiting for the server, which may have failed. */
    public final void abort() throws IOException {
        try (selector) {
            for (WebSocketClient connection : connections) {
                connection.drop();
            }
        }
    }
}
