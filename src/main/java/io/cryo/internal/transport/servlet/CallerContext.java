package io.cryo.internal.transport.servlet;

import io.cryo.internal.util.Log;
import jakarta.enterprise.concurrent.ContextService;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import javax.naming.InitialContext;
import javax.naming.NamingException;

/** Captures a request thread's security context through Jakarta Concurrency, to run a session's callbacks in it. */
final class CallerContext {
    private static final Log LOG = Log.of(CallerContext.class);
    private static final Executor INLINE = Runnable::run;

    private CallerContext() {}

    /**
     * Returns a supplier to call on a request's thread. The executor that it gives runs tasks as that request's caller.
     */
    @SuppressWarnings("BanJNDI") // The name is a constant.
    static Supplier<Executor> capturer() {
        try {
            ContextService contexts = InitialContext.doLookup("java:comp/DefaultContextService");
            return () -> contexts.createContextualProxy(INLINE, Executor.class);
        } catch (NamingException absent) {
            LOG.info("This server has no Jakarta Concurrency, so a logged-in user's callbacks know the user only from"
                    + " CryoSession.identity(); on Liberty, add the features concurrent-3.0 and jndi-1.0");
            return () -> INLINE;
        }
    }
}
