package io.cryo.internal.topic;

import io.cryo.Identity;
import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.topic.Access;
import io.cryo.topic.Position;
import io.cryo.topic.TopicAction;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicException.Reason;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;

/**
 * The entry point to topics for a protocol: {@code server.service(TopicHub.class)}. Safe from any thread.
 *
 * <p>The methods that act on a client's request ({@code ...AsClient}, {@link #publishAuthorized}, {@link #access} and
 * {@link #authorize}) run the application's policies or filters on the caller's thread, so call them from a session's
 * callback. No other method blocks. Stages complete on workers, where application code may run, and fail with a
 * {@link TopicException}. For a bad name, {@link TopicSelector} or {@link Publication} throws an
 * {@link IllegalArgumentException}. If a session has many calls in flight, {@link FloodControl} delays its later
 * callbacks.
 *
 * <pre>{@code
 * SessionSubscription subscription = hub.subscribeAsClient(session, TopicSelector.parse(topic), sink);
 * hub.recover(Map.of(subscription, new ReplayStart.After(position))).thenAccept(recovered -> {
 *     confirm(subscription.position(), recovered);
 *     subscription.startDelivery();
 * });
 * }</pre>
 */
public final class TopicHub {
    private final TopicContext context;
    private final TopicPublisher publisher;
    private final HistoryRecovery recovery;
    private final Presence presence;

    TopicHub(ServerContext server, Broker broker) {
        context = new TopicContext(server, broker);
        publisher = new TopicPublisher(context);
        recovery = new HistoryRecovery(context);
        presence = new Presence(context);
    }

    /** The failure behind a stage's exception. Anything unexpected becomes {@code UNAVAILABLE}. */
    public static TopicException failureOf(Throwable thrown) {
        Throwable cause = thrown instanceof CompletionException ? thrown.getCause() : thrown;
        if (cause instanceof TopicException known) {
            return known;
        }
        TopicException unexpected = new TopicException(Reason.UNAVAILABLE, "The operation failed");
        unexpected.initCause(cause);
        return unexpected;
    }

    public boolean isAvailable() {
        return context.isBrokerAvailable();
    }

    /** The most bytes that a message's payload may have. */
    public long maxMessageSize() {
        return context.maxMessageSize;
    }

    /** The policies' combined answer: a denial if any denies, else a grant if any grants, else an abstention. */
    public Access access(Identity identity, String topic, TopicAction action) {
        return context.policies.check(identity, topic, action);
    }

    /** Throws {@code DENIED} unless the policies grant the action. */
    public void authorize(Session session, String topic, TopicAction action) {
        Access access = context.policies.authorize(session, topic, action, context.server.sessions());
        if (!access.isGranted()) {
            throw denial(session, access.denial().orElse("Access denied"));
        }
    }

    /**
     * Adds a subscription that the caller has authorized already. A pattern still withholds the topics that a policy
     * denies. The subscription is held until {@link SessionSubscription#startDelivery()}, waits out an outage of the broker,
     * and ends with the session. A session may have several subscriptions to one topic.
     *
     * @throws TopicException {@code LIMIT} if the session or the node has too many, or the pattern too many segments
     */
    public SessionSubscription subscribe(Session session, TopicSelector selector, SubscriptionSink sink) {
        return subscriberOf(session).subscribe(selector, sink, false, false);
    }

    /**
     * Adds a subscription that the policies must grant. A pattern delivers only the topics that they grant one by one.
     * If the broker is unavailable, the subscription ends and its stages fail. Otherwise it is like {@link #subscribe}.
     *
     * @throws TopicException {@code DENIED} or {@code LIMIT}
     */
    public SessionSubscription subscribeAsClient(Session session, TopicSelector selector, SubscriptionSink sink) {
        return replaceAsClient(session, selector, sink, List.of());
    }

    /**
     * As {@link #subscribeAsClient}, and then closes the session's former subscriptions to that selector. Presence and
     * the session's events see no change, and a session at its limit can do it too.
     */
    public SessionSubscription replaceAsClient(
            Session session, TopicSelector selector, SubscriptionSink sink, List<SessionSubscription> former) {
        authorize(session, selector.text(), TopicAction.SUBSCRIBE);
        SessionSubscription subscription = subscriberOf(session).subscribe(selector, sink, true, !former.isEmpty());
        former.forEach(SessionSubscription::close);
        return subscription;
    }

    /** The session's open subscriptions, oldest first, whoever made them. */
    public List<SessionSubscription> subscriptionsOf(Session session) {
        return subscriberOf(session).subscriptions();
    }

    /**
     * Replays history to subscriptions of one session, ahead of their live events, for all of them or for none. The
     * subscriptions must be to names and not patterns, and may be new or long live. This waits until they are ready and
     * leaves them held, so release each afterwards, whatever the outcome. No offset is sent twice or out of order.
     *
     * @return false if any message that was asked for is gone, or would now come after a newer one; a request by time
     *     still gets the messages that are left. It fails with {@code LIMIT} while an earlier recovery of one of the
     *     subscriptions is in progress
     */
    public CompletionStage<Boolean> recover(Map<SessionSubscription, ReplayStart> requests) {
        return recovery.recover(requests);
    }

    /**
     * Publishes as the server. Calls made in order are published in order, also across topics, so a batch is a loop.
     *
     * @return completes once the message is stored and this node's fan-out has caught up, so a publisher that waits
     *     cannot outrun it. It fails with {@code LIMIT} if the message is too large or too many are under way
     */
    public CompletionStage<PublishResult> publish(Publication publication) {
        return publisher.publish(publication, null);
    }

    /** Publishes or whispers if the policies grant it and, for a whisper, the session has subscribed by that name. */
    public CompletionStage<PublishResult> publishAsClient(Session sender, Publication publication) {
        try {
            boolean whisper = publication.type() == Envelope.Type.WHISPER;
            authorize(sender, publication.topic(), whisper ? TopicAction.WHISPER : TopicAction.PUBLISH);
            if (whisper) {
                requireSubscription(sender, publication.topic());
            }
        } catch (TopicException refused) {
            return CompletableFuture.failedFuture(refused);
        }
        return publishAuthorized(sender, publication);
    }

    /**
     * Publishes or whispers for a client that the caller has authorized already, through the inbound filters. An
     * idempotency key counts only for the client's user, or for the client itself if it has no user, so that no client
     * can suppress another's message.
     */
    public CompletionStage<PublishResult> publishAuthorized(Session sender, Publication publication) {
        return publisher.publishFiltered(publication, sender);
    }

    /**
     * Says that messages for any topic may have been lost before they reached the broker. Every subscriber on every
     * node gets a gap notice ahead of later publishes, and no earlier position recovers. The server's own topics and
     * idempotency keys are not affected.
     */
    public CompletionStage<Void> declareGap() {
        return context.onWorker(context.history.endEpochs());
    }

    /** A topic's newest position. */
    public CompletionStage<Position> position(String topic) {
        return context.onWorker(
                context.floodControl.chargeCaller(0, context.history.position(TopicSelector.requireName(topic))));
    }

    public Presence presence() {
        return presence;
    }

    /** Joins under the session's own member id, if the policies grant it and it has subscribed by that name. */
    public CompletionStage<Void> joinAsClient(Session session, String topic, String info) {
        try {
            authorize(session, TopicSelector.requireName(topic), TopicAction.JOIN);
            requireSubscription(session, topic);
        } catch (TopicException refused) {
            return CompletableFuture.failedFuture(refused);
        }
        return presence.join(session, topic, presence.memberIdOf(session), info);
    }

    /** Returns a stage with the same outcome that completes as this class's stages do: on a worker. */
    public <T> CompletionStage<T> onWorker(CompletionStage<T> stage) {
        return context.onWorker(stage);
    }

    /** Throws {@link IllegalArgumentException} if the content is larger than {@link #maxMessageSize()}. */
    public void requireLegalSize(Content content) {
        if (content.payload().size() > maxMessageSize()) {
            throw new IllegalArgumentException("The message has "
                    + content.payload().size() + " bytes, and cryo.topics.max-message-size is " + maxMessageSize());
        }
    }

    private void requireSubscription(Session session, String topic) {
        if (!subscriberOf(session).has(TopicSelector.exact(topic))) {
            throw denial(session, "Subscribe to the topic first");
        }
    }

    private TopicException denial(Session session, String why) {
        context.floodControl.chargeRefusal(session);
        return new TopicException(Reason.DENIED, why);
    }

    SessionSubscriptions subscriberOf(Session session) {
        return session.attachment(
                SessionSubscriptions.class, () -> new SessionSubscriptions(context, session, presence));
    }

    TopicContext context() {
        return context;
    }

    HistoryRecovery recovery() {
        return recovery;
    }
}
