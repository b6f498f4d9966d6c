package io.cryo.internal.topic;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Digest;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.PlainMessaging;
import io.cryo.internal.session.Session;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.Tracing;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicException.Reason;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives messages to the broker, within the limits on a message's size and on the bytes of all pending publishes. A
 * publish stays pending until this node's dispatchers have caught up. Safe from any thread.
 */
final class TopicPublisher {
    /** The bytes of heap that a pending publish takes beside its content. */
    private static final int OVERHEAD = 512;

    private final TopicContext context;
    private final MemoryBudget budget;
    private final long maxPendingBytes;
    private final AtomicLong pendingBytes = new AtomicLong();
    private final PublishEvents events;
    private final LongConsumer published;
    private final LongConsumer failed;

    TopicPublisher(TopicContext context) {
        this.context = context;
        budget = context.server.budget();
        maxPendingBytes =
                context.server.settings().bytes("cryo.topics.max-pending", Math.min(64L << 20, budget.limit() / 4));
        events = new PublishEvents(context);
        Meters meters = context.server.meters();
        published = meters.counter("cryo.topics.published", "Messages and whispers published on this node");
        failed = meters.counter("cryo.topics.failures", "Publishes that met a limit or an absent broker");
    }

    CompletionStage<PublishResult> publishFiltered(Publication publication, Session sender) {
        Content content = publication.type() == Envelope.Type.WHISPER
                ? publication.content().except(sender.id())
                : publication.content();
        try {
            return context.filters
                    .inbound(sender, publication.topic(), content)
                    .map(passed -> publish(publication.with(passed), sender))
                    .orElseGet(() ->
                            completedFuture(new PublishResult(PublishResult.Outcome.DROPPED, Envelope.NO_POSITION)));
        } catch (TopicException blocked) {
            return failedFuture(blocked);
        }
    }

    CompletionStage<PublishResult> publish(Publication publication, @Nullable Session sender) {
        Tracing.Span span = context.telemetry.startSend(publication);
        // The trace context is added after this check, so that tracing never decides whether a message fits.
        Content content = publication.content();
        if (content.payload().size() + content.extraSize() > context.maxMessageSize + OVERHEAD
                || content.payload().size() > context.maxMessageSize) {
            return refuse("A message may have at most " + context.maxMessageSize + " bytes", span);
        }
        return send(TopicTelemetry.carrying(span, publication), sender, span);
    }

    private CompletionStage<PublishResult> send(Publication publication, @Nullable Session sender, Tracing.Span span) {
        Content content = publication.content();
        long extra = OVERHEAD + publication.topic().length() + content.extraSize();
        long size = extra + content.payload().size();
        long pending = pendingBytes.addAndGet(size);
        // Clients' large messages may not use the last eighth of the limit, which leaves room for everyone else's.
        long limit = sender != null && size > MemoryShare.MODEST_BYTES ? maxPendingBytes / 8 * 7 : maxPendingBytes;
        if (pending > limit && pending > size) {
            pendingBytes.addAndGet(-size);
            return refuse("Too many messages are being published at once", span);
        }
        budget.charge(extra + content.payload().retain());
        CompletableFuture<PublishResult> result = new CompletableFuture<>();
        context.pubSub.publish(withScopedKey(publication, sender)).whenComplete((outcome, failure) -> {
            if (failure == null) {
                TopicTelemetry.identify(span, publication.type(), outcome.position());
            } else {
                span.fail(failure);
            }
            span.end();
            if (failure == null && outcome.outcome() == PublishResult.Outcome.SENT) {
                report(publication, outcome, sender);
            }
            afterFanOut(0, () -> {
                pendingBytes.addAndGet(-size);
                budget.charge(-extra - content.payload().release());
                if (failure == null) {
                    result.complete(outcome);
                } else {
                    failed.accept(1);
                    result.completeExceptionally(failure);
                }
            });
        });
        budget.enforce();
        return context.onWorker(
                sender == null
                        ? context.floodControl.chargeCaller(size, result)
                        : context.floodControl.charge(sender, size, result));
    }

    private CompletionStage<PublishResult> refuse(String why, Tracing.Span span) {
        failed.accept(1);
        return span.endWith(failedFuture(new TopicException(Reason.LIMIT, why)));
    }

    /**
     * Runs the task once each dispatcher, from the one with that index on, has fanned out what it has received so far.
     */
    private void afterFanOut(int dispatcher, Runnable task) {
        if (dispatcher == context.dispatchers.size()) {
            task.run();
        } else {
            context.dispatchers.get(dispatcher).whenCaughtUp(() -> afterFanOut(dispatcher + 1, task));
        }
    }

    /**
     * Replaces the idempotency key with a digest of the key and its sender, so that no client can suppress another's
     * message.
     */
    private static Publication withScopedKey(Publication publication, @Nullable Session sender) {
        if (publication.key() == null) {
            return publication;
        }
        String user = sender == null ? "" : sender.identity().name();
        // A client without a user is known by the id that it has chosen, because a retry often comes on a new session.
        // The prefix keeps that id apart from every session's id.
        String client = sender == null || !user.isEmpty()
                ? ""
                : sender.plainMessaging()
                        .flatMap(PlainMessaging::clientId)
                        .map(id -> "client:" + id)
                        .orElse(sender.id());
        return publication.withKey(Digest.of(user, client, publication.key()));
    }

    private void report(Publication publication, PublishResult outcome, @Nullable Session sender) {
        if (TopicSelector.isInternal(publication.topic())) {
            return;
        }
        published.accept(1);
        if (publication.type() != Envelope.Type.WHISPER) {
            events.add(publication, outcome.position(), sender);
        }
    }
}
