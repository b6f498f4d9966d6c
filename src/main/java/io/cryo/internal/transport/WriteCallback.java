package io.cryo.internal.transport;

/** Is told once how a write ended, on any thread and perhaps before the write call returns. It never blocks. */
@FunctionalInterface
public interface WriteCallback {
    void done(boolean written);
}
