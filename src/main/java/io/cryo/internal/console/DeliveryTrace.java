package io.cryo.internal.console;

import io.cryo.Delivery;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.config.Settings;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Timers;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One node's record of the deliveries to one user or of one topic. Thread-safe. */
final class DeliveryTrace {
    static final int MAX_ENTRIES = 500;

    private static final int MAX_PAYLOAD_BYTES = 256;

    /** The delivery of one message to one session. */
    private static final class Entry implements SendCallback {
        private final JsonObject start;
        private final Timers timers;
        private final long startedAt;

        // Guarded by this.
        private @Nullable Delivery outcome;
        private long nanos;

        Entry(JsonObject start, Timers timers) {
            this.start = start;
            this.timers = timers;
            startedAt = timers.nanos();
        }

        @Override
        public synchronized void ended(Delivery delivery) {
            outcome = delivery;
            nanos = timers.nanos() - startedAt;
        }

        synchronized JsonObject toJson() {
            return outcome == null
                    ? start
                    : JsonRows.copy(start)
                            .add("outcome", Settings.spell(outcome))
                            .add("millis", nanos / 1e6)
                            .build();
        }
    }

    /** The user whose deliveries are traced; empty in the trace of a topic. */
    final String user;

    private final Optional<TopicSelector> topic;
    private final Timers timers;
    private final boolean showsPayloads;

    /** Guarded by this. */
    private final List<Entry> entries = new ArrayList<>();

    private volatile boolean running = true;

    DeliveryTrace(String user, Optional<TopicSelector> topic, Timers timers, boolean showsPayloads) {
        this.user = user;
        this.topic = topic;
        this.timers = timers;
        this.showsPayloads = showsPayloads;
    }

    boolean isRunning() {
        return running;
    }

    void stop() {
        running = false;
    }

    /**
     * Records a message if this trace covers it, and returns the callback for its outcome; otherwise null.
     *
     * @param event null for a message that was sent straight to the session
     */
    @Nullable
    SendCallback record(Session session, @Nullable Envelope event, Payload payload) {
        String name = event == null || TopicSelector.isInternal(event.topic()) ? "" : event.topic();
        if (!running
                || !(isOfUser(session)
                        || topic.filter(traced -> traced.matches(name)).isPresent())) {
            return null;
        }
        JsonObjectBuilder row = rowOf(session, name, "pending").add("bytes", payload.size());
        if (event != null && !name.isEmpty() && event.isStored()) {
            row.add("offset", event.position().offset());
        }
        if (showsPayloads) {
            byte[] head = Arrays.copyOf(payload.bytes(), Math.min(payload.size(), MAX_PAYLOAD_BYTES));
            row.add(
                    "payload",
                    payload.isText()
                            ? Payload.utf8(head).asText()
                            : HexFormat.of().formatHex(head));
        }
        return add(row);
    }

    void recordGap(Session session, TopicSelector subscription) {
        String name = subscription.text();
        if (running
                && (isOfUser(session)
                        || topic.filter(traced -> traced.matches(name) || subscription.matches(traced.text()))
                                .isPresent())) {
            add(rowOf(session, name, "gap"));
        }
    }

    private boolean isOfUser(Session session) {
        return !user.isEmpty() && user.equals(session.identity().name());
    }

    private JsonObjectBuilder rowOf(Session session, String topicName, String outcome) {
        return JsonRows.object()
                .add("time", timers.now().toString())
                .add("session", session.id())
                .add("user", session.identity().name())
                .add("topic", topicName)
                .add("outcome", outcome);
    }

    private synchronized SendCallback add(JsonObjectBuilder row) {
        Entry entry = new Entry(row.build(), timers);
        if (entries.size() < MAX_ENTRIES) {
            entries.add(entry);
        }
        if (entries.size() == MAX_ENTRIES) {
            running = false;
        }
        return entry;
    }

    JsonObjectBuilder toJson() {
        List<Entry> copy;
        synchronized (this) {
            copy = List.copyOf(entries);
        }
        return JsonRows.of(copy.stream().map(Entry::toJson))
                .add("running", running)
                .add("full", copy.size() == MAX_ENTRIES);
    }
}
