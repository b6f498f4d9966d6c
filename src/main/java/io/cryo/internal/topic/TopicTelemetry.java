package io.cryo.internal.topic;

import io.cryo.Delivery;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.util.Timers;
import io.cryo.internal.util.Tracing;
import io.cryo.internal.util.Tracing.Kind;
import io.cryo.internal.util.Tracing.Scope;
import io.cryo.internal.util.Tracing.Span;
import io.cryo.topic.Position;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Creates the tracing spans of messages, by OpenTelemetry's messaging convention: a {@code send} span where a message
 * is published, and a {@code process} span on each node that fans it out. Safe from any thread.
 */
final class TopicTelemetry {
    /** The metadata that ties a message to its {@code send} span, and so also tells one message from another. */
    private static final String TRACEPARENT = "traceparent";

    private static final String USER_MESSAGES =
            TopicSelector.internal("user-message").text();
    private static final Duration SWEEP = Duration.ofMillis(250);

    /**
     * How long a {@code process} span stays open for a feed that has yet to get the message, such as one on another
     * dispatcher.
     */
    private static final Duration LINGER = Duration.ofSeconds(1);

    /**
     * How long the span stays open for deliveries that have not started. Some never start, as when their session has
     * ended.
     */
    private static final Duration LINGER_FOR_NOT_STARTED = Duration.ofSeconds(10);

    /** How long the span stays open at most, for deliveries that do not end, such as those to a disconnected client. */
    private static final Duration MAX_WAIT = Duration.ofSeconds(30);

    private static final int MAX_OPEN = 10_000;

    private final Tracing tracing;
    private final Timers timers;

    /**
     * The open {@code process} spans. The key is the trace context and not the envelope, so that no payload is kept
     * alive.
     */
    private final Map<String, FanOut> open = new ConcurrentHashMap<>();

    TopicTelemetry(ServerContext server) {
        tracing = server.host().tracing();
        timers = server.timers();
        if (tracing.isOn()) {
            server.service(DeliveryListeners.class).add((session, event) -> {
                FanOut fanOut = fanOutOf(event);
                return fanOut == null ? null : fanOut.expect();
            });
            Timers.Cancellable sweeps = timers.every(SWEEP, () -> sweep(false));
            server.onStop(() -> {
                sweeps.cancel();
                sweep(true);
            });
        }
    }

    /** Starts the span of a publish. Whispers and the server's own signals have none. */
    Span startSend(Publication publication) {
        if (!tracing.isOn()
                || publication.type() == Envelope.Type.WHISPER
                || (TopicSelector.isInternal(publication.topic())
                        && !publication.topic().equals(USER_MESSAGES))) {
            return Span.NONE;
        }
        return start("send", Kind.PRODUCER, publication.topic(), publication.content());
    }

    /** The publication with the span's context in its metadata, which protocols read only by their own keys. */
    static Publication carrying(Span span, Publication publication) {
        Map<String, String> traceContext = span.traceContext();
        if (traceContext.isEmpty()) {
            return publication;
        }
        Map<String, String> metadata = new HashMap<>(publication.content().metadata());
        metadata.putAll(traceContext);
        return publication.with(publication.content().withMetadata(metadata));
    }

    /** Sets the span's message id to the position. Only a stored message has a position of its own. */
    static void identify(Span span, Envelope.Type type, Position position) {
        if (span.isRecording() && type == Envelope.Type.STORED) {
            span.set("messaging.message.id", position.epoch() + ":" + position.offset());
        }
    }

    private Span start(String operation, Kind kind, String topic, Content content) {
        return tracing.start(operation, kind)
                .set("messaging.system", "cryo")
                .set("messaging.operation.name", operation)
                .set("messaging.operation.type", operation)
                .set("messaging.destination.name", topic.equals(USER_MESSAGES) ? "(user)" : topic)
                .set("messaging.message.body.size", content.payload().size());
    }

    /**
     * Is called by each feed that is about to hand the event to its subscriptions. The first call on this node starts
     * the span.
     */
    void beginFanOut(Envelope event, int subscriptions) {
        String key = keyOf(event);
        if (key == null) {
            return;
        }
        if (open.size() >= MAX_OPEN && !open.containsKey(key)) {
            startProcess(event)
                    .set("cryo.deliveries.uncounted", "too many open spans")
                    .end();
            return;
        }
        FanOut fanOut = open.computeIfAbsent(key, unused -> {
            Span span = startProcess(event);
            return span.isRecording() ? new FanOut(span, event.content().excludedSession() != null) : null;
        });
        if (fanOut != null) {
            fanOut.addNotStarted(subscriptions);
        }
    }

    private Span startProcess(Envelope event) {
        try (Scope sender = tracing.resume(event.content().metadata())) {
            Span span = start("process", Kind.CONSUMER, event.topic(), event.content());
            identify(span, event.type(), event.position());
            return span;
        }
    }

    /** Runs a topic's listener in a span below the fan-out, or below the publish if the fan-out has ended. */
    void inListener(Envelope event, Runnable listener) {
        FanOut fanOut = fanOutOf(event);
        if (fanOut != null) {
            fanOut.addNotStarted(-1);
        }
        if (!tracing.isOn() || TopicSelector.isInternal(event.topic()) || event.type() == Envelope.Type.WHISPER) {
            listener.run();
            return;
        }
        try (Scope parent = fanOut == null ? resume(event) : fanOut.span.makeCurrent()) {
            tracing.start("TopicListener", Kind.INTERNAL)
                    .set("messaging.destination.name", event.topic())
                    .run(listener);
        }
    }

    /** Makes the span of the message's publish current. */
    Scope resume(Envelope event) {
        return tracing.resume(event.content().metadata());
    }

    private @Nullable String keyOf(Envelope event) {
        return tracing.isOn() ? event.content().metadata().get(TRACEPARENT) : null;
    }

    private @Nullable FanOut fanOutOf(Envelope event) {
        String key = keyOf(event);
        return key == null ? null : open.get(key);
    }

    private void sweep(boolean stopping) {
        long now = timers.nanos();
        open.forEach((key, fanOut) -> {
            if ((stopping || fanOut.isOver(now)) && open.remove(key, fanOut)) {
                fanOut.end(now);
            }
        });
    }

    /** Counts the outcomes of one message's deliveries on this node. It is the callback of all of them. */
    private final class FanOut implements SendCallback {
        final Span span;
        private final Instant startTime = timers.now();
        private final long startNanos = timers.nanos();

        // Guarded by this.
        private final int[] counts = new int[Delivery.values().length];
        private int pending;
        private long lastNanos = startNanos;

        /**
         * How many subscriptions were offered the message and have not started to send it, as when it waits behind a
         * slow filter.
         */
        private int notStarted;

        FanOut(Span span, boolean excludesSession) {
            this.span = span;
            notStarted = excludesSession ? -1 : 0;
        }

        synchronized void addNotStarted(int subscriptions) {
            notStarted += subscriptions;
        }

        synchronized SendCallback expect() {
            notStarted--;
            pending++;
            return this;
        }

        @Override
        @SuppressWarnings("EnumOrdinal")
        public synchronized void ended(Delivery delivery) {
            counts[delivery.ordinal()]++;
            pending--;
            lastNanos = timers.nanos();
        }

        synchronized boolean isOver(long now) {
            Duration linger = notStarted > 0 ? LINGER_FOR_NOT_STARTED : LINGER;
            return (pending == 0 && now - lastNanos >= linger.toNanos()) || now - startNanos >= MAX_WAIT.toNanos();
        }

        /** The span ends when its last delivery did, however much later the sweep comes. */
        @SuppressWarnings("EnumOrdinal")
        void end(long now) {
            long endNanos;
            synchronized (this) {
                int total = pending;
                for (Delivery delivery : Delivery.values()) {
                    total += counts[delivery.ordinal()];
                    setCount(delivery.name().toLowerCase(Locale.ROOT), counts[delivery.ordinal()]);
                }
                setCount("pending", pending);
                span.set("cryo.deliveries.total", total);
                endNanos = pending == 0 ? lastNanos : now;
            }
            span.end(startTime.plusNanos(endNanos - startNanos));
        }

        private void setCount(String outcome, int count) {
            if (count > 0) {
                span.set("cryo.deliveries." + outcome, count);
            }
        }
    }
}
