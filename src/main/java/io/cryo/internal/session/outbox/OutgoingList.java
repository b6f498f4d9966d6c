package io.cryo.internal.session.outbox;

import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A doubly linked list whose links are fields of the messages themselves, so that an idle session holds no arrays. A
 * message can therefore be in only one list at a time.
 */
final class OutgoingList {
    private @Nullable OutgoingMessage first;
    private @Nullable OutgoingMessage last;
    private int count;

    int count() {
        return count;
    }

    @Nullable
    OutgoingMessage first() {
        return first;
    }

    void addLast(OutgoingMessage message) {
        link(last, message, null);
    }

    void addFirst(OutgoingMessage message) {
        link(null, message, first);
    }

    private void link(@Nullable OutgoingMessage before, OutgoingMessage message, @Nullable OutgoingMessage after) {
        join(before, message);
        join(message, after);
        count++;
    }

    void remove(OutgoingMessage message) {
        join(message.previous, message.next);
        message.previous = null;
        message.next = null;
        count--;
    }

    private void join(@Nullable OutgoingMessage before, @Nullable OutgoingMessage after) {
        if (before == null) {
            first = after;
        } else {
            before.next = after;
        }
        if (after == null) {
            last = before;
        } else {
            after.previous = before;
        }
    }

    @Nullable
    OutgoingMessage poll() {
        OutgoingMessage message = first;
        if (message != null) {
            remove(message);
        }
        return message;
    }

    void removeIf(Predicate<OutgoingMessage> matches, Consumer<OutgoingMessage> removed) {
        for (OutgoingMessage message = first; message != null; ) {
            OutgoingMessage following = message.next;
            if (matches.test(message)) {
                remove(message);
                removed.accept(message);
            }
            message = following;
        }
    }
}
