package io.cryo.internal.util;

import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Where the server's figures go. Meters are made at the start, named {@code cryo.*}, and their tags (names and values,
 * alternating) come from fixed sets, never from a client.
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

    /** A counter, which is given the amounts to add. */
    LongConsumer counter(String name, String description, String... tags);

    void gauge(String name, String description, LongSupplier value, String... tags);

    /** A distribution of durations, which is given nanoseconds. Too costly to feed for every message. */
    LongConsumer timer(String name, String description);

    /** Whether the figures go anywhere. */
    default boolean isOn() {
        return true;
    }

    /** Stops reading the gauges. */
    default void close() {}
}
