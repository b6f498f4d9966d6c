package io.cryo.internal.bayeux;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.util.LimitedExecutor;
import java.util.Optional;
import java.util.concurrent.Executor;

/**
 * The node's bounds on input that no session can be charged for, since a Bayeux client names itself only inside it.
 *
 * @param unparsed large bodies and frames, while they are read and until they are parsed
 * @param sessionless parsed messages without a session, until they are answered
 * @param parser for large input, which would hold up a transport's thread
 */
record UnauthenticatedInput(ReadWindow unparsed, ReadWindow sessionless, Executor parser) {
    /** Input up to this size is always read, so that a flood of large bodies cannot keep polls out. */
    static final int SMALL_INPUT_BYTES = 16 << 10;

    private static final long MAX_BYTES = 16 << 20;
    private static final int PARSER_THREADS = 2;

    static UnauthenticatedInput of(ServerContext server) {
        return new UnauthenticatedInput(
                new ReadWindow(MAX_BYTES, server.budget(), Optional::empty),
                new ReadWindow(MAX_BYTES, server.budget(), Optional::empty),
                new LimitedExecutor(server.workers(), PARSER_THREADS));
    }
}
