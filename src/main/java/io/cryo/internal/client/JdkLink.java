package io.cryo.internal.client;

import io.cryo.internal.session.Closure;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import java.io.IOException;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** The JDK's WebSocket as a link for binary messages. It exists before its socket does, so that it can be given up. */
final class JdkLink implements Link {
    /** The first draws a reset from a closed peer, the second meets it, and the third is told. */
    private static final int PROBES = 3;

    private static final Duration PROBE_INTERVAL = Duration.ofMillis(200);

    private final ClientRuntime runtime;
    private final int maxMessageBytes;
    private final CompletableFuture<Void> finished = new CompletableFuture<>();
    private volatile @Nullable WebSocket socket;
    private volatile boolean aborted;
    private volatile Runnable onLost = () -> {};

    // Guarded by this.
    private boolean paused;

    /** Whether the pause has kept the socket from being asked for its next message. */
    private boolean starved;

    private int probesLeft;

    JdkLink(ClientRuntime runtime, int maxMessageBytes) {
        this.runtime = runtime;
        this.maxMessageBytes = maxMessageBytes;
    }

    /** What to build the socket with. */
    WebSocket.Listener reader(LinkListener listener, Runnable onOpen) {
        onLost = () -> {
            abort();
            listener.onClosed(Closure.LOST_CODE, "");
        };
        return new Reader(listener, onOpen);
    }

    /** Completes when nothing more will be written. */
    CompletionStage<Void> finished() {
        return finished;
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        WebSocket open = socket;
        if (open == null || aborted) {
            callback.done(false);
        } else {
            writeRest(open, messages.iterator(), callback);
        }
    }

    /** The socket takes one message at a time. Most are written at once, and a loop keeps those off the stack. */
    private static void writeRest(WebSocket open, Iterator<WireMessage> rest, WriteCallback callback) {
        while (rest.hasNext()) {
            CompletableFuture<WebSocket> sent =
                    open.sendBinary(ByteBuffer.wrap(rest.next().joined()), true);
            if (!sent.isDone() || sent.isCompletedExceptionally()) {
                sent.whenComplete((same, failure) -> {
                    if (failure == null) {
                        writeRest(open, rest, callback);
                    } else {
                        callback.done(false);
                    }
                });
                return;
            }
        }
        callback.done(true);
    }

    @Override
    public void ping() {
        WebSocket open = socket;
        if (open != null) {
            open.sendPing(ByteBuffer.allocate(0)).whenComplete((same, failure) -> {
                // Any other failure means that an earlier ping still waits behind a write.
                if (failure instanceof IOException || (failure != null && failure.getCause() instanceof IOException)) {
                    onLost.run();
                }
            });
        }
    }

    @Override
    public synchronized void pauseReading() {
        paused = true;
    }

    @Override
    public synchronized void resumeReading() {
        paused = false;
        if (starved) {
            starved = false;
            // Asking may deliver the next message on the asking thread.
            runtime.workers().execute(this::startReading);
        }
    }

    /** The JDK never reports an end that it met while no message was asked for. Only writing shows it then. */
    private void startReading() {
        readOn();
        synchronized (this) {
            if (probesLeft == 0) {
                probeSoon();
            }
            probesLeft = PROBES;
        }
    }

    private void probeSoon() {
        runtime.timers().after(PROBE_INTERVAL, () -> {
            synchronized (this) {
                // While paused, a reset would cost what is still unread.
                if (starved || finished.isDone()) {
                    probesLeft = 0;
                    return;
                }
                if (--probesLeft > 0) {
                    probeSoon();
                }
            }
            ping();
        });
    }

    private void readOn() {
        synchronized (this) {
            if (paused) {
                starved = true;
                return;
            }
        }
        WebSocket open = socket;
        if (open != null) {
            open.request(1);
        }
    }

    @Override
    public void close(int code, String reason) {
        WebSocket open = socket;
        if (open == null) {
            abort();
            return;
        }
        // The socket stays open until the server answers, which it may never do.
        runtime.timers().after(ClientOptions.CLOSE_TIMEOUT, this::abort);
        open.sendClose(code, reason).whenComplete((same, failure) -> finished.complete(null));
    }

    @Override
    public void abort() {
        aborted = true;
        WebSocket open = socket;
        if (open != null) {
            open.abort();
        }
        finished.complete(null);
    }

    /** Joins the pieces of a message. The socket calls one method at a time. */
    private final class Reader implements WebSocket.Listener {
        private final LinkListener listener;
        private final Runnable onOpen;
        private @Nullable ByteBuffer pieces;
        private boolean overflowed;

        Reader(LinkListener listener, Runnable onOpen) {
            this.listener = listener;
            this.onOpen = onOpen;
        }

        @Override
        public void onOpen(WebSocket opened) {
            socket = opened;
            if (aborted) {
                opened.abort();
            } else {
                onOpen.run();
                startReading();
            }
        }

        @Override
        public @Nullable CompletionStage<?> onBinary(WebSocket from, ByteBuffer piece, boolean last) {
            if (!overflowed) {
                take(piece, last);
            }
            readOn();
            return null;
        }

        private void take(ByteBuffer piece, boolean last) {
            ByteBuffer held = pieces;
            long size = (held == null ? 0L : held.position()) + piece.remaining();
            if (size > maxMessageBytes) {
                overflowed = true;
                pieces = null;
                listener.onPartial(Integer.MAX_VALUE);
            } else if (last) {
                pieces = null;
                listener.onBinary(
                        held == null ? piece : withRoom(held, size).put(piece).flip());
            } else {
                pieces = withRoom(held, size).put(piece);
                listener.onPartial((int) size);
            }
        }

        private ByteBuffer withRoom(@Nullable ByteBuffer held, long size) {
            if (held != null && held.capacity() >= size) {
                return held;
            }
            ByteBuffer larger = ByteBuffer.allocate((int) Math.min(size * 2, maxMessageBytes));
            return held == null ? larger : larger.put(held.flip());
        }

        /** Any text ends a Cryo connection, so its pieces are not joined. */
        @Override
        public @Nullable CompletionStage<?> onText(WebSocket from, CharSequence piece, boolean last) {
            listener.onText(piece.toString());
            readOn();
            return null;
        }

        @Override
        public @Nullable CompletionStage<?> onClose(WebSocket from, int code, String reason) {
            if (code == Closure.LOST_CODE) {
                abort();
            } else {
                // The socket answers by itself, unless a write of ours is stuck.
                runtime.timers().after(ClientOptions.CLOSE_TIMEOUT, JdkLink.this::abort);
                finished.complete(null);
            }
            listener.onClosed(code, reason);
            return null;
        }

        @Override
        public void onError(WebSocket from, Throwable failure) {
            onLost.run();
        }
    }
}
