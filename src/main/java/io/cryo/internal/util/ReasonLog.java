package io.cryo.internal.util;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Logs why clients were refused or closed, and remembers the latest cases for the console. Each kind of reason is
 * throttled and remembered on its own, so that a flood of one kind hides no other. Thread-safe.
 */
public final class ReasonLog {
    private static final int MAX_KINDS = 200;
    private static final int KEPT_PER_KIND = 10;
    private static final int MAX_TEXT = 400;

    /**
     * One case. No part of it holds a token.
     *
     * @param what such as "Refused a client"
     * @param who the client's address, user or session; may be empty
     */
    public record Entry(Instant time, String what, String who, String reason) {}

    private record Kind(ThrottledWarning throttle, Deque<Entry> latest) {}

    private final Log log;
    private final Timers timers;

    /** Guarded by this. */
    private final Map<String, Kind> kinds = new HashMap<>();

    public ReasonLog(Log log, Timers timers) {
        this.log = log;
        this.timers = timers;
    }

    /**
     * Remembers a case, and logs it unless another of its kind was logged in the last few seconds.
     *
     * @param kind the same for all cases with one cause, so it holds none of a client's text
     */
    public void report(String kind, String what, String who, String reason) {
        Entry entry = new Entry(timers.now(), what, cut(who), cut(reason));
        add(kind, entry).info(what + (who.isEmpty() ? "" : " (" + entry.who() + ")") + ": " + entry.reason());
    }

    /** Remembers a case that is too ordinary for the log. */
    public void remember(String kind, String what, String who, String reason) {
        add(kind, new Entry(timers.now(), what, cut(who), cut(reason)));
    }

    private synchronized ThrottledWarning add(String name, Entry entry) {
        Kind kind = kinds.computeIfAbsent(
                kinds.size() < MAX_KINDS || kinds.containsKey(name) ? name : "",
                unused -> new Kind(new ThrottledWarning(log, timers), new ArrayDeque<>()));
        if (kind.latest().size() == KEPT_PER_KIND) {
            kind.latest().removeFirst();
        }
        kind.latest().add(entry);
        return kind.throttle();
    }

    /** The latest cases of every kind, in no order. */
    public synchronized List<Entry> recent() {
        return kinds.values().stream().flatMap(kind -> kind.latest().stream()).toList();
    }

    /**
     * Shortens a text by cutting out its middle, where a client's own text usually stands. The end is kept because it
     * names the setting to change.
     */
    private static String cut(String text) {
        return text.length() <= MAX_TEXT
                ? text
                : text.substring(0, MAX_TEXT / 2) + "..." + text.substring(text.length() - MAX_TEXT / 2);
    }
}
