package io.cryo.internal.session;

import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A list linked through its entries, so an idle session holds no arrays. An entry is in at most one list. */
final class OutgoingList {
    private @Nullable Outgoing first;
    private @Nullable Outgoing last;
    private int count;

    int count() {
        return count;
    }

    @Nullable
    Outgoing first() {
        return first;
    }

    void addLast(Outgoing entry) {
        link(last, entry, null);
    }

    void addFirst(Outgoing entry) {
        link(null, entry, first);
    }

    private void link(@Nullable Outgoing before, Outgoing entry, @Nullable Outgoing after) {
        join(before, entry);
        join(entry, after);
        count++;
    }

    void remove(Outgoing entry) {
        join(entry.previous, entry.next);
        entry.previous = null;
        entry.next = null;
        count--;
    }

    private void join(@Nullable Outgoing before, @Nullable Outgoing after) {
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
    Outgoing poll() {
        Outgoing entry = first;
        if (entry != null) {
            remove(entry);
        }
        return entry;
    }

    void removeIf(Predicate<Outgoing> matches, Consumer<Outgoing> removed) {
        for (Outgoing entry = first; entry != null; ) {
            Outgoing following = entry.next;
            if (matches.test(entry)) {
                remove(entry);
                removed.accept(entry);
            }
            entry = following;
        }
    }
}
