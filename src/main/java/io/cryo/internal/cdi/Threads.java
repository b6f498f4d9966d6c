package io.cryo.internal.cdi;

import io.cryo.internal.runtime.Log;
import java.util.concurrent.ThreadFactory;
import javax.naming.InitialContext;
import javax.naming.NamingException;

/** Where the server's threads come from. */
final class Threads {
    private static final Log LOG = Log.of(Threads.class);

    private Threads() {}

    /** The container's threads, which have the application's class loader and JNDI names. */
    @SuppressWarnings("BanJNDI") // The name is a constant.
    static ThreadFactory managed() {
        try {
            return InitialContext.doLookup("java:comp/DefaultManagedThreadFactory");
        } catch (NamingException absent) {
            LOG.warn("Jakarta Concurrency is absent, so callbacks run on plain threads without the application's"
                    + " JNDI names; on Liberty, add the features concurrent-3.0 and jndi-1.0");
            return plain();
        }
    }

    /** Daemon threads with the caller's class loader, whichever thread later asks for them. */
    static ThreadFactory plain() {
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        return task -> {
            Thread thread = new Thread(task);
            thread.setDaemon(true);
            thread.setContextClassLoader(loader);
            return thread;
        };
    }
}
