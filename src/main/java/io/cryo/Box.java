package io.cryo;

import java.util.Objects;

/**
 * A message on its way through the extensions. It is valid only during the hook, on the hook's thread.
 *
 * @param <T> {@code String} or {@code byte[]}
 */
public final class Box<T> {
    private T value;

    /** Boxes a value, as a test of an extension would. */
    public Box(T value) {
        this.value = Objects.requireNonNull(value);
    }

    /** The message as the previous extension left it. */
    public T get() {
        return value;
    }

    /** Replaces the message for later extensions and its receiver. */
    public void set(T newValue) {
        value = Objects.requireNonNull(newValue);
    }
}
