package io.cryo.internal.session;

import io.cryo.internal.util.Log;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The clean-up tasks that run when a session ends, the last added first. Safe from any thread. */
final class EndHooks {
    private static final Log LOG = Log.of(EndHooks.class);

    /** Null once the hooks have run. Guarded by this. */
    private @Nullable List<Runnable> hooks = new ArrayList<>(0);

    /** Adds a hook. If the hooks have already run, the new one runs now, on this thread. */
    void add(Runnable hook, boolean afterAllOthers) {
        synchronized (this) {
            if (hooks != null) {
                hooks.add(afterAllOthers ? 0 : hooks.size(), hook);
                return;
            }
        }
        run(hook);
    }

    /**
     * Runs the hooks until none is left. A hook may add another, for example by being the first to use a scoped bean.
     */
    void runAll() {
        for (Runnable hook = takeLatest(); hook != null; hook = takeLatest()) {
            run(hook);
        }
    }

    private synchronized @Nullable Runnable takeLatest() {
        if (hooks == null || hooks.isEmpty()) {
            hooks = null;
            return null;
        }
        return hooks.remove(hooks.size() - 1);
    }

    private static void run(Runnable hook) {
        LOG.guard("Cleaning up after a session", hook);
    }
}
