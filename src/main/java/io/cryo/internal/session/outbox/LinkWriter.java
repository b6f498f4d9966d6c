package io.cryo.internal.session.outbox;

import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The base class of each protocol's connection. A {@link Link} allows one write at a time, and this class keeps that
 * rule for the outbox's batches and for the few frames outside the outbox, such as a handshake or a goodbye. It also
 * aborts the link if a clean close takes too long.
 */
public abstract class LinkWriter implements BatchWriter, LinkListener {
    /** A write that has not started. Calling {@code send} starts it, with a callback that is told how it ended. */
    private record Write(Consumer<WriteCallback> send, WriteCallback callback) {}

    private final Link link;
    private final Timers timers;
    private final Duration closeTimeout;

    // Guarded by this.
    private @Nullable List<Write> waiting;
    private boolean writing;
    /** Whether the last write before the close has been submitted, so that later ones are refused. */
    private boolean lastWriteSubmitted;
    /** Whether either side has closed the link. */
    private boolean ended;

    protected LinkWriter(Link link, Timers timers, Duration closeTimeout) {
        this.link = link;
        this.timers = timers;
        this.closeTimeout = closeTimeout;
    }

    /** Encodes a message. Calls come one at a time, in the order in which the messages are written. */
    protected abstract WireMessage encode(OutgoingMessage message);

    /** The link ended other than by {@link #closeLink}. Called at most once. */
    protected abstract void onLinkEnded(SessionEnd end);

    public final Link link() {
        return link;
    }

    @Override
    public long write(List<OutgoingMessage> batch, WriteCallback callback) {
        List<WireMessage> messages = new ArrayList<>(batch.size());
        long bytes = 0;
        for (OutgoingMessage message : batch) {
            WireMessage encoded = encode(message);
            bytes += encoded.size();
            messages.add(encoded);
        }
        submit(sending(messages), callback);
        return bytes;
    }

    @Override
    public final void abort() {
        link.abort();
    }

    /** Writes messages that are not in the outbox, such as a handshake before the outbox is attached. */
    public final void writeDirectly(List<WireMessage> messages) {
        submit(sending(messages), written -> {});
    }

    /** Runs {@code send}, which must start one write on the link, once no other write is in flight. */
    protected final void submit(Consumer<WriteCallback> send, WriteCallback callback) {
        submit(new Write(send, callback), false);
    }

    private Consumer<WriteCallback> sending(List<WireMessage> messages) {
        return messages.isEmpty() ? callback -> callback.done(true) : callback -> link.write(messages, callback);
    }

    /**
     * Waits for the write in flight, writes the goodbye message if there is one, and closes. Harmless to call twice.
     */
    public final void closeLink(@Nullable WireMessage goodbye, int code, String reason) {
        synchronized (this) {
            if (ended) {
                return;
            }
            ended = true;
        }
        // A paused link would never read the peer's half of the closing handshake.
        link.resumeReading();
        if (code == CloseCode.LOST) {
            link.abort();
            return;
        }
        Timers.Cancellable abortTimer = timers.after(closeTimeout, link::abort);
        WriteCallback close = written -> {
            abortTimer.cancel();
            if (written) {
                link.close(code, reason);
            }
        };
        submit(new Write(sending(goodbye == null ? List.of() : List.of(goodbye)), close), true);
    }

    private void submit(Write write, boolean isLast) {
        boolean refused;
        synchronized (this) {
            refused = lastWriteSubmitted;
            lastWriteSubmitted |= isLast;
            if (!refused && writing) {
                if (waiting == null) {
                    waiting = new ArrayList<>(2);
                }
                waiting.add(write);
                return;
            }
            writing |= !refused;
        }
        if (refused) {
            write.callback().done(false);
        } else {
            start(write);
        }
    }

    private void start(Write write) {
        write.send().accept(written -> finish(write, written));
    }

    private void finish(Write write, boolean written) {
        Write next;
        synchronized (this) {
            next = waiting == null || waiting.isEmpty() ? null : waiting.remove(0);
            writing = next != null;
        }
        write.callback().done(written);
        if (!written) {
            link.abort();
            onClosed(CloseCode.LOST, "");
        }
        if (next != null) {
            start(next);
        }
    }

    @Override
    public final void onClosed(int code, String reason) {
        synchronized (this) {
            if (ended) {
                return;
            }
            ended = true;
        }
        onLinkEnded(SessionEnd.ofLink(code, reason));
    }
}
