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
 * A protocol's end of one link. It keeps the link's rule of one write at a time for the outbox's batches and for the
 * few frames around them (an opening, a farewell), and gives the link up if a close cannot get through.
 */
public abstract class LinkWriter implements BatchWriter, LinkListener {
    /** A write that has yet to start: {@code send} starts it on the link, and tells its argument how it ended. */
    private record Write(Consumer<WriteCallback> send, WriteCallback callback) {}

    private final Link link;
    private final Timers timers;
    private final Duration closeTimeout;

    // Guarded by this.
    private @Nullable List<Write> waiting;
    private boolean writing;
    private boolean hungUp;
    private boolean ended;

    protected LinkWriter(Link link, Timers timers, Duration closeTimeout) {
        this.link = link;
        this.timers = timers;
        this.closeTimeout = closeTimeout;
    }

    /** Called for one message at a time, in the order of the wire. */
    protected abstract WireMessage encode(OutgoingMessage message);

    /** The link ended other than by {@link #hangUp}. Called at most once. */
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

    /** Writes past the outbox: a protocol's opening before the outbox is attached, or a probe between two batches. */
    protected final void writeOpening(List<WireMessage> messages) {
        submit(sending(messages), written -> {});
    }

    /** Runs {@code send}, which must start one write on the link, once no other write is in flight. */
    protected final void submit(Consumer<WriteCallback> send, WriteCallback callback) {
        submit(new Write(send, callback), false);
    }

    private Consumer<WriteCallback> sending(List<WireMessage> messages) {
        return messages.isEmpty() ? callback -> callback.done(true) : callback -> link.write(messages, callback);
    }

    /** Writes the farewell, if any, after the write in flight, and closes. Harmless to call twice. */
    public final void hangUp(@Nullable WireMessage farewell, int code, String reason) {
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
        Timers.Cancellable giveUp = timers.after(closeTimeout, link::abort);
        WriteCallback close = written -> {
            giveUp.cancel();
            if (written) {
                link.close(code, reason);
            }
        };
        submit(new Write(sending(farewell == null ? List.of() : List.of(farewell)), close), true);
    }

    private void submit(Write write, boolean isLast) {
        boolean refused;
        synchronized (this) {
            refused = hungUp;
            hungUp |= isLast;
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
