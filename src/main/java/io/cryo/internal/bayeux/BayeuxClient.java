package io.cryo.internal.bayeux;

import io.cryo.internal.auth.PendingHandshakes;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.ProtocolHandler;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.topic.SessionSubscription;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The Bayeux part of one session. It lives from the handshake until the client disconnects or stops sending connects,
 * and so outlives any single request or socket.
 */
final class BayeuxClient implements ProtocolHandler {
    private static final SessionEnd EXPIRED =
            new SessionEnd(SessionEnd.Cause.SILENT, CloseCode.CLIENT_FAULT, "no connect came in time");

    /**
     * How often the expiry is postponed while a message is still being handled. A slow handler can keep the client's
     * connects from being read, which is not the client's fault, but one that hangs must not keep the session for ever.
     */
    private static final int MAX_EXPIRY_EXTENSIONS = 10;

    private final BayeuxContext context;
    private final Session session;
    private final String id;
    private final ClientFamily family;
    private final boolean acknowledges;
    private final OrderedCommands commands;
    private final ClientTransports transports;
    private final DeliverySink sink;
    private final RecentServiceCalls calls = new RecentServiceCalls();
    private final AtomicInteger messagesInProgress = new AtomicInteger();
    private final AtomicInteger expiryExtensions = new AtomicInteger();

    private volatile PendingHandshakes.@Nullable Handshake pendingHandshake;
    private volatile long expiresAt;

    BayeuxClient(BayeuxContext context, Session session, ClientFamily family, boolean acknowledges) {
        this.context = context;
        this.session = session;
        this.family = family;
        this.acknowledges = acknowledges;
        id = context.clients().newId();
        commands = new OrderedCommands(session);
        transports = new ClientTransports(context, session, acknowledges);
        sink = new DeliverySink(session, family, acknowledges, context.extensions());
        renew();
        if (acknowledges) {
            session.outbox()
                    .retainUntilAcknowledged(context.settings().timeout().multipliedBy(2));
        }
    }

    /** Makes the client's id known. The client counts as a handshake in progress until its first connect. */
    void register(PendingHandshakes.Handshake counted) {
        pendingHandshake = counted;
        context.clients().add(this);
        // Also runs if an observer of SessionOpened has ended the session already.
        session.onEnd(() -> {
            context.clients().remove(this, false);
            counted.end();
            commands.drain();
        });
    }

    /** Ends a session whose first connect did not come in time, unless that connect may be queued behind a message. */
    void onHandshakeTimeout() {
        if (messagesInProgress.get() == 0) {
            session.close(EXPIRED);
        }
    }

    void onConnectAccepted() {
        PendingHandshakes.Handshake counted = pendingHandshake;
        if (counted != null) {
            pendingHandshake = null;
            counted.end();
        }
        expiryExtensions.set(0);
        renew();
    }

    private void renew() {
        expiresAt = context.server().timers().nanos()
                + 2 * context.settings().timeout().toNanos();
    }

    String id() {
        return id;
    }

    Session session() {
        return session;
    }

    ClientFamily family() {
        return family;
    }

    /** Whether CometD's acknowledgement extension was agreed on. */
    boolean acknowledges() {
        return acknowledges;
    }

    /**
     * Handles one of the client's messages in a callback of its session, after the earlier messages.
     *
     * @param weight the heap bytes that count against the read window until the work's stage completes
     * @param delaysLater whether later messages wait for that stage too
     * @return false if the session has ended, in which case the work never runs
     */
    boolean receive(int bytes, int weight, boolean delaysLater, Supplier<CompletionStage<?>> work) {
        session.countBytesIn(bytes);
        messagesInProgress.incrementAndGet();
        session.readWindow().hold(weight);
        boolean accepted = commands.receive(bytes, () -> {
            CompletionStage<?> done = OrderedCommands.DONE;
            try {
                done = work.get();
                return delaysLater ? done : OrderedCommands.DONE;
            } finally {
                done.whenComplete((result, failure) -> finishMessage(weight));
            }
        });
        if (!accepted) {
            finishMessage(weight);
        }
        return accepted;
    }

    private void finishMessage(int weight) {
        session.readWindow().release(weight);
        messagesInProgress.decrementAndGet();
    }

    ClientTransports transports() {
        return transports;
    }

    DeliverySink sink() {
        return sink;
    }

    RecentServiceCalls calls() {
        return calls;
    }

    @Override
    public void tick(long now) {
        transports.tick(now);
        if (now - expiresAt >= 0) {
            if (messagesInProgress.get() == 0 || expiryExtensions.incrementAndGet() > MAX_EXPIRY_EXTENSIONS) {
                session.close(EXPIRED);
                return;
            }
            renew();
        }
        session.tickAt(expiresAt);
    }

    @Override
    public void onEnd(SessionEnd end) {
        boolean byApplication = end.cause() == SessionEnd.Cause.APPLICATION;
        context.clients().remove(this, byApplication);
        // Close them before the session's last callback, so that observers hear of the unsubscribes before the close.
        context.hub().subscriptionsOf(session).forEach(SessionSubscription::close);
        transports.end(end, BayeuxError.unknownClient(id, byApplication));
    }

    /**
     * Returns no link. A {@link WebSocketTransport} pauses itself, because it is read before it belongs to a client.
     */
    @Override
    public Optional<Link> inboundLink() {
        return Optional.empty();
    }

    @Override
    public void onWriteStalled(Session stalled) {
        transports.abortStalledWrite();
    }
}
