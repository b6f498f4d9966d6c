package io.cryo.support;

import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import java.util.ArrayList;
import java.util.List;

/** A link in memory, which records what is written and fails a test that breaks the link's contract. */
public final class FakeLink implements Link {
    /** The code and reason with which the server closed the link. An abort reads as 1006. */
    public record Closed(int code, String reason) {}

    private final List<WireMessage> unread = new ArrayList<>();
    private LinkListener listener;
    private Runnable heldWrite;
    private boolean stalled;
    private boolean paused;
    private int pings;
    private int writes;
    private Closed closed;

    public void listen(LinkListener newListener) {
        listener = newListener;
    }

    public LinkListener listener() {
        return listener;
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        Runnable complete = () -> {
            boolean open;
            synchronized (this) {
                open = closed == null;
                if (open) {
                    unread.addAll(messages);
                    writes++;
                }
            }
            callback.done(open);
        };
        synchronized (this) {
            if (heldWrite != null) {
                throw new AssertionError("A second write was started while one was in flight");
            }
            if (stalled && closed == null) {
                heldWrite = complete;
                return;
            }
        }
        complete.run();
    }

    /** Simulates a client that stops reading, so that the next write does not complete. */
    public synchronized void stall() {
        stalled = true;
    }

    /** Simulates a client that starts reading again. */
    public void unstall() {
        synchronized (this) {
            stalled = false;
        }
        completeWrite();
    }

    /** Lets the write in flight through, if there is one. */
    public void completeWrite() {
        Runnable held;
        synchronized (this) {
            held = heldWrite;
            heldWrite = null;
        }
        if (held != null) {
            held.run();
        }
    }

    /** What was written since the last call. */
    public synchronized List<WireMessage> take() {
        List<WireMessage> taken = List.copyOf(unread);
        unread.clear();
        return taken;
    }

    @Override
    public synchronized void ping() {
        pings++;
    }

    @Override
    public synchronized void pauseReading() {
        paused = true;
    }

    @Override
    public synchronized void resumeReading() {
        paused = false;
    }

    /** Closes the link. A test also calls this to simulate a close by the client. */
    @Override
    public void close(int code, String reason) {
        synchronized (this) {
            if (closed != null) {
                return;
            }
            closed = new Closed(code, reason);
        }
        if (listener != null) {
            listener.onClosed(code, reason);
        }
        completeWrite();
    }

    @Override
    public void abort() {
        close(1006, "");
    }

    public synchronized boolean isPaused() {
        return paused;
    }

    public synchronized int pings() {
        return pings;
    }

    public synchronized int writes() {
        return writes;
    }

    /** Returns how the link was closed, or null while it is open. */
    public synchronized Closed closed() {
        return closed;
    }
}
