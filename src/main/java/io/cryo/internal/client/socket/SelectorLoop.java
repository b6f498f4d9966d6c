package io.cryo.internal.client.socket;

import io.cryo.internal.util.Log;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;

/** The one thread that does the I/O of all clients. Its tasks run in order, and never block. */
public final class SelectorLoop implements Executor, AutoCloseable {
    private static final Log LOG = Log.of(SelectorLoop.class);

    /** The most tasks to run between two selects, so that a flood of tasks cannot starve the sockets. */
    private static final int TASKS_PER_TURN = 1024;

    private final Selector selector;
    private final Thread thread;
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final ByteBuffer scratch = ByteBuffer.allocate(64 << 10);
    private volatile boolean closed;

    public SelectorLoop(ThreadFactory threads) {
        try {
            selector = Selector.open();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        thread = threads.newThread(this::run);
        thread.setName("cryo-client-network");
        thread.start();
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
        if (Thread.currentThread() != thread) {
            selector.wakeup();
        }
    }

    /**
     * Runs the action whenever the channel is ready for the returned key's operations. Call this on the loop's thread.
     */
    SelectionKey register(SocketChannel channel, Runnable onReady) throws IOException {
        return channel.register(selector, 0, onReady);
    }

    /** Returns the shared read buffer, cleared. It is valid until the next call. Call this on the loop's thread. */
    ByteBuffer scratch() {
        return scratch.clear();
    }

    private void run() {
        try (selector) {
            while (!closed) {
                if (tasks.isEmpty()) {
                    selector.select(SelectorLoop::serve);
                } else {
                    selector.selectNow(SelectorLoop::serve);
                }
                for (int count = 0; count < TASKS_PER_TURN && !tasks.isEmpty(); count++) {
                    LOG.guard("A client's socket", tasks.remove());
                }
            }
        } catch (IOException failure) {
            LOG.warn("The clients' selector failed", failure);
        }
    }

    private static void serve(SelectionKey key) {
        LOG.guard("A client's socket", (Runnable) key.attachment());
    }

    @Override
    public void close() {
        closed = true;
        selector.wakeup();
    }
}
