package io.cryo.internal.transport.servlet;

import io.cryo.internal.http.Upgrade;
import io.cryo.internal.runtime.Log;
import io.cryo.internal.runtime.Timers;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Bounds how many links stay paused. In a container each holds a request thread, so one stuck dependency of the
 * handlers could leave the application none. A link beyond the limit is given up unless it soon resumes.
 */
final class PauseLimit {
    static final String KEY = "cryo.limits.paused-readers";
    static final Duration GRACE = Duration.ofSeconds(2);

    private static final Log LOG = Log.of(PauseLimit.class);

    private final int limit;
    private final Timers timers;
    private final AtomicInteger paused = new AtomicInteger();
    private final AtomicBoolean warned = new AtomicBoolean();

    PauseLimit(int limit, Timers timers) {
        this.limit = limit;
        this.timers = timers;
    }

    Upgrade.Accepted apply(Upgrade.Accepted accepted) {
        return new Upgrade.Accepted(accepted.subprotocol(), accepted.maxMessageSize(), link -> {
            Counted counted = new Counted(link);
            return new Uncounting(counted, accepted.opener().apply(counted));
        });
    }

    private final class Counted implements Link {
        private final Link link;

        // Guarded by this.
        private boolean counted;
        private boolean ended;
        private Timers.@Nullable Cancellable deadline;

        Counted(Link link) {
            this.link = link;
        }

        @Override
        public void pauseReading() {
            link.pauseReading();
            synchronized (this) {
                if (!counted && !ended) {
                    counted = true;
                    deadline = paused.incrementAndGet() > limit ? timers.after(GRACE, this::giveUpIfTooMany) : null;
                }
            }
        }

        @Override
        public void resumeReading() {
            uncount();
            link.resumeReading();
        }

        private synchronized void uncount() {
            if (counted) {
                counted = false;
                paused.decrementAndGet();
                if (deadline != null) {
                    deadline.cancel();
                }
            }
        }

        synchronized void end() {
            ended = true;
            uncount();
        }

        private void giveUpIfTooMany() {
            synchronized (this) {
                if (!counted || paused.get() <= limit) {
                    return;
                }
            }
            if (!warned.getAndSet(true)) {
                LOG.warn("Dropping connections: more than " + KEY + " (" + limit + ") wait for their handlers");
            }
            abort();
        }

        @Override
        public void write(List<WireMessage> messages, WriteCallback callback) {
            link.write(messages, callback);
        }

        @Override
        public void ping() {
            link.ping();
        }

        @Override
        public void close(int code, String reason) {
            end();
            link.close(code, reason);
        }

        @Override
        public void abort() {
            end();
            link.abort();
        }
    }

    private record Uncounting(Counted link, LinkListener listener) implements LinkListener {
        @Override
        public void onText(String message) {
            listener.onText(message);
        }

        @Override
        public void onBinary(ByteBuffer message) {
            listener.onBinary(message);
        }

        @Override
        public void onPong() {
            listener.onPong();
        }

        @Override
        public void onPartial(int heldBytes) {
            listener.onPartial(heldBytes);
        }

        @Override
        public void onClosed(int code, String reason) {
            link.end();
            listener.onClosed(code, reason);
        }
    }
}
