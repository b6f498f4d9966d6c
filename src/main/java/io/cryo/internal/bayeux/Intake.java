package io.cryo.internal.bayeux;

import io.cryo.internal.core.Core;
import io.cryo.internal.runtime.LimitedExecutor;
import io.cryo.internal.session.ReadWindow;
import java.util.Optional;
import java.util.concurrent.Executor;

/**
 * The node's bounds on input that no session can be charged for, since a Bayeux client names itself only inside it.
 *
 * @param unparsed large bodies and frames, while they are read and until they are parsed
 * @param strangers parsed messages without a session, until they are answered
 * @param parser for large input, which would hold up a transport's thread
 */
record Intake(ReadWindow unparsed, ReadWindow strangers, Executor parser) {
    /** Input up to this size is always read, so that a flood of large bodies cannot keep polls out. */
    static final int SMALL = 16 << 10;

    private static final long MAX_BYTES = 16 << 20;
    private static final int PARSER_THREADS = 2;

    static Intake of(Core core) {
        return new Intake(
                new ReadWindow(MAX_BYTES, core.budget(), Optional::empty),
                new ReadWindow(MAX_BYTES, core.budget(), Optional::empty),
                new LimitedExecutor(core.workers(), PARSER_THREADS));
    }
}
