package io.cryo.internal.bayeux;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.util.LimitedExecutor;
import java.util.Optional;
import java.util.concurrent.Executor;

/**
 * The node's limits on input that cannot be charged to a session, because a Bayeux client's id is inside its message.
 *
 * @param unparsed counts large bodies and frames, from their arrival until they are parsed
 * @param sessionless counts parsed messages that have no session, until they are answered
 * @param parser parses large input, which would otherwise block a transport's thread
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
