package io.cryo.internal.session.outbox;

import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A list linked through its entries, so an idle session holds no arrays. An entry is in at most one list. */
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

    void addLast(OutgoingMessage entry) {
        link(last, entry, null);
    }

    void addFirst(OutgoingMessage entry) {
        link(null, entry, first);
    }

    private void link(@Nullable OutgoingMessage before, OutgoingMessage entry, @Nullable OutgoingMessage after) {
        join(before, entry);
        join(entry, after);
        count++;
    }

    void remove(OutgoingMessage entry) {
        join(entry.previous, entry.next);
        entry.previous = null;
        entry.next = null;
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
        OutgoingMessage entry = first;
        if (entry != null) {
            remove(entry);
        }
        return entry;
    }

    void removeIf(Predicate<OutgoingMessage> matches, Consumer<OutgoingMessage> removed) {
        for (OutgoingMessage entry = first; entry != null; ) {
            OutgoingMessage following = entry.next;
            if (matches.test(entry)) {
                remove(entry);
                removed.accept(entry);
            }
            entry = following;
        }
    }
}
