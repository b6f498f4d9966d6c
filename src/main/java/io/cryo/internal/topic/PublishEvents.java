package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.session.Session;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import io.cryo.internal.util.Tracing;
import io.cryo.topic.Position;
import io.cryo.topic.TopicPublished;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Fires the {@link TopicPublished} events from a queue of their own, so that the application's observers delay no
 * publisher. Safe from any thread.
 */
final class PublishEvents {
    private static final Log LOG = Log.of(PublishEvents.class);
    private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(1);

    private final Host host;
    private final Timers timers;
    private final TopicTelemetry telemetry;
    private final BacklogExecutor queue;
    /** Used only by the queue's steps. */
    private long nextWarningNanos;

    PublishEvents(TopicContext context) {
        host = context.server.host();
        timers = context.server.timers();
        telemetry = context.telemetry;
        queue = context.newCallbackQueue();
        nextWarningNanos = timers.nanos();
    }

    void add(Publication publication, Position position, @Nullable Session sender) {
        queue.add(
                new From(this, sender),
                new Envelope(publication.type(), publication.topic(), publication.content(), position, 0));
    }

    private void fire(Envelope event, @Nullable Session sender) {
        try (Tracing.Scope publish = telemetry.resume(event)) {
            host.inRequestScope(() -> host.fire(new TopicPublished(
                    event.topic(), event.content().toMessage(), event.position(), Optional.ofNullable(sender))));
        }
    }

    private void warn() {
        if (timers.nanos() - nextWarningNanos >= 0) {
            nextWarningNanos = timers.nanos() + BETWEEN_WARNINGS.toNanos();
            LOG.warn("Some TopicPublished events were not fired: more were waiting than cryo.topics.max-backlog or"
                    + " cryo.limits.memory allows");
        }
    }

    /**
     * The target for one sender's events. It is a record, so that equal targets share one gap marker in the backlog.
     */
    private record From(PublishEvents events, @Nullable Session sender) implements Backlog.Target {
        @Override
        public void accept(Envelope event) {
            events.fire(event, sender);
        }

        @Override
        public void missed() {
            events.warn();
        }
    }
}
