package io.cryo.support;

import io.cryo.internal.util.Meters;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/** Meters that a test can read. A timer reads as its number of samples. */
public final class RecordingMeters implements Meters {
    private final Map<String, LongSupplier> values = new ConcurrentHashMap<>();

    @Override
    public LongConsumer counter(String name, String description, String... tags) {
        AtomicLong count = new AtomicLong();
        gauge(name, description, count::get, tags);
        return count::addAndGet;
    }

    @Override
    public void gauge(String name, String description, LongSupplier value, String... tags) {
        values.put(key(name, tags), value);
    }

    @Override
    public LongConsumer timer(String name, String description) {
        LongConsumer samples = counter(name, description);
        return nanos -> samples.accept(1);
    }

    public long value(String name, String... tags) {
        return values.get(key(name, tags)).getAsLong();
    }

    /** Each meter's name, followed by its tags. */
    public Set<String> keys() {
        return Set.copyOf(values.keySet());
    }

    private static String key(String name, String... tags) {
        return (name + " " + String.join(" ", tags)).strip();
    }
}
