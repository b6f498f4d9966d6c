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

/** The last stretch to a session's sink: exclusion, access by name, outbound filters, and word of every loss. */
final class SessionDelivery implements Backlog.Target, SendCallback {
    private static final Log LOG = Log.of(SessionDelivery.class);
    private static final SessionEnd MISSED_MESSAGES =
            new SessionEnd(SessionEnd.Cause.TOO_SLOW, CloseCode.CLIENT_FAULT, "too slow: messages were missed");
    private static final SendCallback NO_CALLBACK = delivery -> {};
    private static final Function<Envelope, Set<SessionSubscriptions>> SERVED = SessionDelivery::nobodyYet;

    final SubscriptionSink sink;
    /** Whether only the policies vouch for the subscription. */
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

    /** On the dispatcher. */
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

    /** On the dispatcher. */
    void forwardGap() {
        if (subscriber.isCallbackQueueIdle()) {
            missed();
        } else {
            subscriber.callbackQueue().mark(this);
        }
    }

    /** In the slow lane. */
    @Override
    public void accept(Envelope event) {
        Session session = subscriber.session;
        if (closed || !session.isOpen()) {
            return;
        }
        Runnable screen = () -> {
            Optional<Envelope> passed = !checksAccess || mayReceive(event.topic())
                    ? subscriber.context.filters.outbound(session, event)
                    : Optional.empty();
            passed.ifPresentOrElse(changed -> deliver(event, changed), () -> notSent(event, Delivery.FILTERED));
        };
        if (!LOG.guard("Delivering an event of a topic", () -> session.runInScope(screen))) {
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
                && !original.encoded(SERVED).add(subscriber)) {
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
        // One notice covers the drops before its write, or notices would pile up as the messages did.
        OutgoingMessage earlier = dropNotice;
        if (earlier == null || !subscriber.session.outbox().isUntouched(earlier)) {
            // Ahead of the queue: if a later message arrived first and the link then died, the client would resume
            // past the hole.
            dropNotice = notifyClient(QueuePolicy.CONTROL);
        }
    }

    /** Returns the notice, if the protocol has one. */
    private @Nullable OutgoingMessage notifyClient(QueuePolicy lane) {
        subscriber.context.gaps.accept(1);
        subscriber.listeners.gap(subscriber.session, selector);
        Optional<OutgoingMessage> notice = sink.gapNotice(selector.text(), lane);
        notice.ifPresentOrElse(subscriber.session.outbox()::send, () -> subscriber.session.close(MISSED_MESSAGES));
        return notice.orElse(null);
    }
}
