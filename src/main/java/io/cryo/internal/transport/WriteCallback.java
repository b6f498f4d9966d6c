package io.cryo.internal.transport;

/** Hears once how a write ended: on any thread, perhaps before the write call returns. Never blocks. */
@FunctionalInterface
public interface WriteCallback {
    void done(boolean written);
}
