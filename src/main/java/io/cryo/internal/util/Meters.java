package io.cryo.internal.util;

import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Creates the server's metrics in the application's metrics library. All are created at the start and named {@code
 * cryo.*}. Tags are given as alternating names and values. They come from fixed sets and never from a client, so that
 * the number of series is bounded.
 */
public interface Meters {
    /** For a runtime with neither MicroProfile Metrics nor OpenTelemetry. */
    Meters NONE = new Meters() {
        @Override
        public LongConsumer counter(String name, String description, String... tags) {
            return amount -> {};
        }

        @Override
        public void gauge(String name, String description, LongSupplier value, String... tags) {}

        @Override
        public LongConsumer timer(String name, String description) {
            return nanos -> {};
        }

        @Override
        public boolean isOn() {
            return false;
        }
    };

    /** Creates a counter, and returns the function that adds an amount to it. */
    LongConsumer counter(String name, String description, String... tags);

    void gauge(String name, String description, LongSupplier value, String... tags);

    /**
     * Creates a timer, and returns the function that records a duration in nanoseconds. Recording is too costly to do
     * for every message.
     */
    LongConsumer timer(String name, String description);

    /** Whether a metrics library receives the values. */
    default boolean isOn() {
        return true;
    }

    /** Stops reading the gauges. */
    default void close() {}
}
