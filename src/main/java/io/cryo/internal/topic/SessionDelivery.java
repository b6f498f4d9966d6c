package io.cryo.internal.topic;

import io.cryo.Delivery;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.util.Log;
import io.cryo.topic.Access;
import io.cryo.topic.TopicAction;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The last step of an event on its way to one subscription's {@link SubscriptionSink}. It skips a message that excludes
 * the session, asks the policies about each topic that a pattern brings, and runs the outbound filters. It is also the
 * callback of each send, and tells the client of every message that is lost.
 */
final class SessionDelivery implements Backlog.Target, SendCallback {
    private static final Log LOG = Log.of(SessionDelivery.class);
    private static final SessionEnd MISSED_MESSAGES =
            new SessionEnd(SessionEnd.Cause.TOO_SLOW, CloseCode.CLIENT_FAULT, "too slow: messages were missed");
    private static final SendCallback NO_CALLBACK = delivery -> {};
    /**
     * An encoder for {@link Envelope#encoded} that makes the set of sessions which have had an event, for those whose
     * subscriptions overlap.
     */
    private static final Function<Envelope, Set<SessionSubscriptions>> SENT_TO = SessionDelivery::nobodyYet;

    final SubscriptionSink sink;
    /**
     * Whether the client made the subscription, so that a topic needs the policies' grant and not only the lack of a
     * denial.
     */
    final boolean byClient;

    private final SessionSubscriptions subscriber;
    private final TopicSelector selector;
    private final boolean checksAccess;
    private volatile boolean closed;
    private volatile @Nullable OutgoingMessage dropNotice;

    SessionDelivery(SessionSubscriptions subscriber, TopicSelector selector, SubscriptionSink sink, boolean byClient) {
        this.subscriber = subscriber;
        this.selector = selector;
        this.sink = sink;
        this.byClient = byClient;
        checksAccess = selector.isPattern() && subscriber.context.policies.exist();
    }

    private static Set<SessionSubscriptions> nobodyYet(Envelope event) {
        return ConcurrentHashMap.newKeySet();
    }

    void close() {
        closed = true;
    }

    /**
     * Delivers an event now, or through the callback queue if application code is involved. Call it on the dispatcher.
     */
    void forward(Envelope event) {
        String excluded = event.content().excludedSession();
        if (excluded != null && (excluded.equals(subscriber.session.id()) || sink.wasKnownAs(excluded))) {
            return;
        }
        if (checksAccess
                || !subscriber.isCallbackQueueIdle()
                || sink.runsApplicationCode()
                || subscriber.context.filters.hasOutboundFilter(event)) {
            subscriber.callbackQueue().add(this, event);
        } else {
            deliver(event, event);
        }
    }

    /** Sends a gap notice behind the events that were forwarded so far. Call it on the dispatcher. */
    void forwardGap() {
        if (subscriber.isCallbackQueueIdle()) {
            missed();
        } else {
            subscriber.callbackQueue().markGap(this);
        }
    }

    /** Runs the policies and filters for an event from the callback queue, and delivers what they let through. */
    @Override
    public void accept(Envelope event) {
        Session session = subscriber.session;
        if (closed || !session.isOpen()) {
            return;
        }
        Runnable checkAndDeliver = () -> {
            Optional<Envelope> passed = !checksAccess || mayReceive(event.topic())
                    ? subscriber.context.filters.outbound(session, event)
                    : Optional.empty();
            passed.ifPresentOrElse(changed -> deliver(event, changed), () -> notSent(event, Delivery.FILTERED));
        };
        if (!LOG.guard("Delivering an event of a topic", () -> session.runInScope(checkAndDeliver))) {
            notSent(event, Delivery.DROPPED);
            missed();
        }
    }

    private void notSent(Envelope event, Delivery delivery) {
        subscriber.listeners.observe(subscriber.session, event, NO_CALLBACK).ended(delivery);
    }

    private boolean mayReceive(String topic) {
        Access access = subscriber.context.policies.ask(subscriber.session.identity(), topic, TopicAction.SUBSCRIBE);
        return byClient ? access.isGranted() : access.denial().isEmpty();
    }

    private void deliver(Envelope original, Envelope event) {
        if (subscriber.mayOverlap()
                && sink.oncePerSession()
                && !original.encoded(SENT_TO).add(subscriber)) {
            return;
        }
        SendCallback own = event.type() == Envelope.Type.WHISPER ? NO_CALLBACK : this;
        sink.deliver(event, subscriber.listeners.observe(subscriber.session, original, own));
    }

    @Override
    public void missed() {
        if (!closed) {
            notifyClient(QueuePolicy.RELIABLE);
        }
    }

    @Override
    public boolean announcesDrops() {
        return true;
    }

    @Override
    public void ended(Delivery delivery) {
        if (!SendCallback.isDrop(delivery)) {
            return;
        }
        // A notice that has not been written yet also covers this drop. Otherwise notices would pile up as the messages
        // did.
        OutgoingMessage earlier = dropNotice;
        if (earlier == null || !subscriber.session.outbox().isWaiting(earlier)) {
            // The notice goes ahead of the queued messages. If a later message arrived first and the connection then
            // died, the client would resume behind the lost message without knowing.
            dropNotice = notifyClient(QueuePolicy.CONTROL);
        }
    }

    /**
     * Sends a gap notice and returns it. If the protocol has no such notice, it closes the session and returns null.
     */
    private @Nullable OutgoingMessage notifyClient(QueuePolicy policy) {
        subscriber.context.gaps.accept(1);
        subscriber.listeners.gap(subscriber.session, selector);
        Optional<OutgoingMessage> notice = sink.gapNotice(selector.text(), policy);
        notice.ifPresentOrElse(subscriber.session.outbox()::send, () -> subscriber.session.close(MISSED_MESSAGES));
        return notice.orElse(null);
    }
}
