package io.cryo.topic;

import java.util.Objects;

/** A {@link TopicFilter}'s answer. Immutable. */
public sealed interface Verdict {
    /** Lets the message through as it is. */
    static Verdict pass() {
        return new Pass();
    }

    /** Lets it through with the content of another. */
    static Verdict change(Message replacement) {
        return new Change(replacement);
    }

    /** Stops it, and tells the sender why. */
    static Verdict block(String reason) {
        return new Block(reason);
    }

    /** Stops it without an error. */
    static Verdict drop() {
        return new Drop();
    }

    /** See {@link #pass()}. */
    record Pass() implements Verdict {}

    /** See {@link #change}. */
    record Change(Message replacement) implements Verdict {
        /** Refuses null. */
        public Change {
            Objects.requireNonNull(replacement);
        }
    }

    /** See {@link #block}. */
    record Block(String reason) implements Verdict {
        /** Refuses null. */
        public Block {
            Objects.requireNonNull(reason);
        }
    }

    /** See {@link #drop()}. */
    record Drop() implements Verdict {}
}
