package io.cryo.internal.cdi;

import io.cryo.internal.config.Settings;
import io.cryo.internal.server.Node;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.SystemTimers;
import io.cryo.internal.util.Workers;
import jakarta.enterprise.concurrent.ContextService;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.jspecify.annotations.Nullable;

/**
 * The threads of a server inside a container. Until the web application has started they are plain ones, for two
 * reasons. A managed thread factory keeps the identity of whoever looks it up, and the first user of Cryo may be a bean
 * that runs as an administrator. And a container may hold managed threads back until the application has started, so
 * start-up code that waited for a publish would hang the deployment.
 */
final class ContainerThreads implements ThreadFactory, Executor {
    private static final Log LOG = Log.of(ContainerThreads.class);

    private final ThreadFactory plain;
    private final int maxWorkers;
    private final Workers plainWorkers;
    private volatile @Nullable Workers managedWorkers;

    // These two switch from plain to managed threads once, when the first managed thread runs.
    private volatile ThreadFactory factory;
    private volatile Workers workers;

    ContainerThreads(ThreadFactory plain, int maxWorkers) {
        this.plain = plain;
        this.maxWorkers = maxWorkers;
        plainWorkers = new Workers(plain, maxWorkers);
        factory = plain;
        workers = plainWorkers;
    }

    /**
     * Switches to the container's managed threads, which can look up the application's JNDI names, as soon as the
     * container lets one run. Call this on the thread that starts the web application, because that thread has no
     * user's identity for the managed threads to inherit.
     */
    @SuppressWarnings("BanJNDI") // The name is a constant.
    void useManagedThreads() {
        if (managedWorkers != null) {
            return;
        }
        ThreadFactory managed;
        try {
            managed = inCurrentContext(InitialContext.doLookup("java:comp/DefaultManagedThreadFactory"));
        } catch (NamingException absent) {
            LOG.info(
                    "Jakarta Concurrency is absent, so callbacks run on plain threads, which may lack the application's"
                            + " JNDI names; on Liberty, add the features concurrent-3.0 and jndi-1.0");
            return;
        }
        Workers pool = new Workers(managed, maxWorkers);
        managedWorkers = pool;
        // A plain worker requests the first managed thread. Liberty blocks such a request until the web application has
        // started, and the calling thread is the one that is starting it.
        plainWorkers.execute(() -> pool.execute(() -> {
            factory = managed;
            workers = pool;
        }));
    }

    /**
     * Binds the factory to the calling thread's context. Some factories give a new thread the context of the thread
     * that requests it, and Cryo requests threads from threads that have no application context.
     */
    @SuppressWarnings("BanJNDI") // The name is a constant.
    private static ThreadFactory inCurrentContext(ThreadFactory managed) throws NamingException {
        ContextService contexts = InitialContext.doLookup("java:comp/DefaultContextService");
        return contexts.createContextualProxy(managed, ThreadFactory.class);
    }

    @Override
    public Thread newThread(Runnable task) {
        return factory.newThread(task);
    }

    @Override
    public void execute(Runnable task) {
        workers.execute(task);
    }

    Node createNode(Settings settings, Host host, Meters meters) {
        SystemTimers timers = new SystemTimers(plain);
        return Node.create(settings, host, meters, timers, this, () -> {
            plainWorkers.close();
            Workers managed = managedWorkers;
            if (managed != null) {
                managed.close();
            }
            timers.close();
        });
    }
}
