package io.cryo.internal.cdi;

import io.cryo.internal.config.Settings;
import io.cryo.internal.node.Node;
import io.cryo.internal.runtime.Host;
import io.cryo.internal.runtime.Meters;
import io.cryo.internal.runtime.SystemTimers;
import io.cryo.internal.runtime.Workers;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;

/**
 * Workers for Liberty, which holds every managed thread back until the application has started. Start-up code that
 * waited for a send or a publish would hang the deployment, so until then the threads are plain ones.
 */
final class LibertyThreads implements ThreadFactory, Executor {
    private final ThreadFactory plain = Threads.plain();
    private final ThreadFactory managed;
    private final Workers plainWorkers;
    private final Workers managedWorkers;
    private volatile boolean started;

    LibertyThreads(ThreadFactory managed, int maxWorkers) {
        this.managed = managed;
        plainWorkers = new Workers(plain, maxWorkers);
        managedWorkers = new Workers(managed, maxWorkers);
    }

    static boolean areNeededFor(ThreadFactory managed) {
        return managed.getClass().getName().startsWith("com.ibm.");
    }

    /** Turns to managed threads as soon as the first of them is let go. */
    void switchWhenStarted() {
        managedWorkers.execute(() -> started = true);
    }

    @Override
    public Thread newThread(Runnable task) {
        return (started ? managed : plain).newThread(task);
    }

    @Override
    public void execute(Runnable task) {
        (started ? managedWorkers : plainWorkers).execute(task);
    }

    Node createNode(Settings settings, Host host, Meters meters) {
        SystemTimers timers = new SystemTimers(this);
        return Node.create(settings, host, meters, timers, this, () -> {
            plainWorkers.close();
            managedWorkers.close();
            timers.close();
        });
    }
}
