package io.cryo.internal.http;

import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WriteCallback;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/**
 * An HTTP request that waits for its answer, for as long as it takes and without a thread. Every method is safe from
 * any thread and never blocks. Answer once, with {@link #respond} or {@link #stream}.
 */
public interface Exchange {
    Request request();

    /**
     * Reads the body. The stage may complete on a transport thread, which must not be blocked.
     *
     * @return the body, or empty if it is longer than the limit; fails if the client goes away or stalls
     */
    CompletionStage<Optional<byte[]>> readBody(int limit);

    /** Answers, and reports whether the network took the answer. */
    void respond(Response response, WriteCallback callback);

    default void respond(Response response) {
        respond(response, written -> {});
    }

    /**
     * Sends the status, headers and body given, and keeps the response open as a link. Each write is flushed, and
     * closing the link ends the response. The link's listener is told only of the close.
     */
    void stream(Response start, Function<Link, LinkListener> opener);

    /** Runs the action once if the client is seen to go away before it is answered. Not every server can see that. */
    void onAbandoned(Runnable action);
}
