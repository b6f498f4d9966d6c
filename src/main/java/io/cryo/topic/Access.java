package io.cryo.topic;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A {@link TopicPolicy}'s answer. Immutable. */
public final class Access {
    private static final Access GRANT = new Access(true, null);
    private static final Access ABSTAIN = new Access(false, null);

    private final boolean granted;
    private final @Nullable String denial;

    private Access(boolean granted, @Nullable String denial) {
        this.granted = granted;
        this.denial = denial;
    }

    /** Allows the action, unless another policy denies it. */
    public static Access grant() {
        return GRANT;
    }

    /** Grants if the condition holds, and otherwise abstains. */
    public static Access grantIf(boolean condition) {
        return condition ? GRANT : ABSTAIN;
    }

    /** Leaves the decision to other policies. */
    public static Access abstain() {
        return ABSTAIN;
    }

    /** Refuses the action whatever other policies say. The reason may be shown to the client. */
    public static Access deny(String reason) {
        return new Access(false, reason);
    }

    /** Whether this is {@link #grant()}. */
    public boolean isGranted() {
        return granted;
    }

    /** The reason, if this denies. */
    public Optional<String> denial() {
        return Optional.ofNullable(denial);
    }
}
