package io.cryo.internal.cable;

import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.MemoryBudget;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Buffers what a socket receives while the back end decides whether it gets a session. Reading pauses once a few
 * kilobytes are buffered. Safe from any thread.
 */
final class PreSessionBuffer {
    private static final int MAX_BYTES = 16 << 10;

    private final ReadWindow window;

    // Guarded by this.
    private final Queue<Payload> frames = new ArrayDeque<>(0);
    private @Nullable SessionEnd end;
    private boolean handedOver;

    PreSessionBuffer(Link link, MemoryBudget budget) {
        window = new ReadWindow(MAX_BYTES, budget, () -> Optional.of(link));
    }

    /** Buffers a frame. Returns false if {@link #handOver} has finished, so that the caller must pass the frame on. */
    synchronized boolean keep(Payload frame) {
        if (!handedOver) {
            window.hold(frame.size());
            frames.add(frame);
        }
        return !handedOver;
    }

    /** Remembers that the link has ended. Returns false if {@link #handOver} has finished. */
    synchronized boolean keep(SessionEnd end) {
        if (!handedOver) {
            this.end = end;
        }
        return !handedOver;
    }

    /** Passes on all frames, including any that arrive meanwhile. Returns how the link ended, if it has. */
    Optional<SessionEnd> handOver(Consumer<Payload> receiver) {
        while (true) {
            Payload frame;
            synchronized (this) {
                frame = frames.poll();
                if (frame == null) {
                    handedOver = true;
                    return Optional.ofNullable(end);
                }
            }
            window.release(frame.size());
            receiver.accept(frame);
        }
    }
}
