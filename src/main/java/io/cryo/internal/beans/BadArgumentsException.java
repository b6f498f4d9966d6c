package io.cryo.internal.beans;

import java.util.List;

/**
 * Thrown when a client's arguments do not fit the method. The message and the violations are safe to show to that
 * client.
 */
public final class BadArgumentsException extends Exception {
    private static final long serialVersionUID = 1L;

    private final transient List<Violation> violations;

    /** A constraint of Bean Validation that does not hold, at a path such as {@code order.lines[0].count}. */
    public record Violation(String path, String message) {}

    public BadArgumentsException(String message) {
        this(message, List.of());
    }

    BadArgumentsException(String message, List<Violation> violations) {
        super(message, null, false, false);
        this.violations = violations;
    }

    public List<Violation> violations() {
        return violations;
    }
}
