package io.cryo.internal.http;

import io.cryo.internal.transport.CloseStatus;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.util.Log;
import java.util.function.Function;

/**
 * A link on an HTTP response that stays open, for {@link Exchange#stream}. Nothing arrives on such a link, so there is
 * nothing to pause or to ping. A subclass does the writing for one kind of server.
 */
public abstract class ResponseLink implements Link {
    private static final Log LOG = Log.of(ResponseLink.class);

    private volatile CloseStatus status = CloseStatus.LOST;

    /** Ends the response once the earlier writes have gone out. */
    protected abstract void finish();

    /** Runs the action once, when the response has ended in whatever way. */
    protected abstract void afterEnd(Runnable action);

    /** Gives the link to the route. Call it once, after starting to write the response's head. */
    public final void open(Function<Link, LinkListener> opener) {
        LinkListener listener;
        try {
            listener = opener.apply(this);
        } catch (RuntimeException failure) {
            abort();
            throw failure;
        }
        afterEnd(() -> {
            CloseStatus last = status;
            LOG.guard("Ending a response", () -> listener.onClosed(last.code(), last.reason()));
        });
    }

    @Override
    public final void close(int code, String reason) {
        // The status is set before the last write, because the client may hang up as soon as it has read that.
        status = new CloseStatus(code, reason);
        finish();
    }

    @Override
    public final void ping() {}

    @Override
    public final void pauseReading() {}

    @Override
    public final void resumeReading() {}
}
