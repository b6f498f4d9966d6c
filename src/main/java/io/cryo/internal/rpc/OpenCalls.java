package io.cryo.internal.rpc;

import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.Session;
import java.util.HashSet;
import java.util.Set;

/** Counts a session's unanswered calls against its read window, so a client that calls too fast is slowed down. */
final class OpenCalls {
    /** Roughly the heap of a call under way, beside its text. */
    private static final int CALL_OVERHEAD = 1024;

    private final ReadWindow window;
    /** Guarded by this. */
    private final Set<Hold> holds = new HashSet<>(2);

    private OpenCalls(Session session) {
        window = session.readWindow();
        // A stage that never completes must not keep its bytes in the node's budget.
        session.onEnd(this::releaseAll);
    }

    /** In a callback of the session. Returns what to run when the calls are answered. */
    static Runnable hold(Session session, int calls, int textLength) {
        return session.attachment(OpenCalls.class, () -> new OpenCalls(session))
                .hold(calls * CALL_OVERHEAD + textLength);
    }

    private synchronized Runnable hold(int bytes) {
        Hold hold = new Hold(bytes);
        holds.add(hold);
        window.hold(bytes);
        return () -> release(hold);
    }

    private synchronized void release(Hold hold) {
        if (holds.remove(hold)) {
            window.release(hold.bytes);
        }
    }

    private synchronized void releaseAll() {
        Set.copyOf(holds).forEach(this::release);
    }

    /** Not a record: two holds of one size are still two. */
    private static final class Hold {
        final int bytes;

        Hold(int bytes) {
            this.bytes = bytes;
        }
    }
}
