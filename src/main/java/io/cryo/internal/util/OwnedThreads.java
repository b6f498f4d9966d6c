package io.cryo.internal.util;

import java.security.PrivilegedAction;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Creates threads with the host's factory, names them, and remembers them so that an undeploy can wait for them to end.
 * A new thread inherits nothing from the code that happened to trigger its creation: no security identity, no
 * inheritable thread local and no class loader.
 */
public final class OwnedThreads implements ThreadFactory {
    private final ThreadFactory factory;
    private final String name;
    /** Taken when this factory is made, so that a new thread does not get the loader of whoever triggers it. */
    private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();

    private final AtomicInteger count = new AtomicInteger();
    private final Set<Thread> threads = ConcurrentHashMap.newKeySet();

    public OwnedThreads(ThreadFactory factory, String name) {
        this.factory = factory;
        this.name = name;
    }

    /** A source of daemon threads with that class loader, for a host that has no managed threads. */
    public static ThreadFactory plain(@Nullable ClassLoader loader) {
        return task -> {
            Thread thread = new Thread(task);
            thread.setDaemon(true);
            thread.setContextClassLoader(loader);
            return thread;
        };
    }

    @Override
    public Thread newThread(Runnable task) {
        threads.removeIf(thread -> thread.getState() == Thread.State.TERMINATED);
        Thread thread = createOnBlankThread(task);
        thread.setName(name + "-" + count.incrementAndGet());
        threads.add(thread);
        return thread;
    }

    /**
     * Constructs the thread on a short-lived thread without any context, because a new thread inherits the context of
     * the thread that constructs it.
     */
    @SuppressWarnings("ThreadPriorityCheck") // The priority is inherited too.
    private Thread createOnBlankThread(Runnable task) {
        CompletableFuture<Thread> created = new CompletableFuture<>();
        Thread blank = withoutSubject(() -> new Thread(
                null,
                () -> {
                    try {
                        created.complete(factory.newThread(task));
                    } catch (RuntimeException | Error refused) {
                        created.completeExceptionally(refused);
                    }
                },
                name + "-starter",
                0,
                false));
        blank.setContextClassLoader(loader);
        blank.setPriority(Thread.NORM_PRIORITY);
        blank.setDaemon(true);
        blank.start();
        return created.join();
    }

    /** Before Java 24, a new thread also inherits the subject of an enclosing {@code Subject.doAs}. */
    @SuppressWarnings("removal")
    private static Thread withoutSubject(PrivilegedAction<Thread> construct) {
        return Runtime.version().feature() < 24
                ? java.security.AccessController.doPrivileged(construct)
                : construct.run();
    }

    /** Waits for every thread but the calling one, and says whether they ended in time. */
    public boolean awaitEnd(Duration limit) {
        long deadline = System.nanoTime() + limit.toNanos();
        threads.remove(Thread.currentThread());
        try {
            for (Thread thread : threads) {
                TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
        return threads.stream().noneMatch(Thread::isAlive);
    }
}
