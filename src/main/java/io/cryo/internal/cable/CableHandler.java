package io.cryo.internal.cable;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.Protocol;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.cable.codec.CableDialect;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.cable.rpc.RpcRequest;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.ProtocolHandler;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The Action Cable part of one session. It sends the welcome and the pings, queues received commands, and closes the
 * connection when the session ends. Safe from any thread.
 */
final class CableHandler implements ProtocolHandler {
    /** How long a restored session holds back live messages while it waits for the client's history requests. */
    private static final Duration HISTORY_WAIT = Duration.ofSeconds(5);

    private record ScheduledAction(long dueAt, Runnable action) {}

    private final CableContext context;
    private final Session session;
    private final CableDialect dialect;
    private final OrderedCommands commands;
    private final PingSchedule pings;
    private final SubscriptionTable subscriptions;
    private final CommandDispatcher dispatcher;
    private final long openedAtMillis;
    private final AtomicLong received = new AtomicLong();
    private final Queue<ScheduledAction> scheduled = new ConcurrentLinkedQueue<>();
    /** Null unless the session can be restored. */
    private final @Nullable SessionSaver saver;

    /** Null unless there is a back end. */
    private final @Nullable RemoteConnection remote;
    /** The disconnect message that the back end supplied, if the back end closed the connection. */
    private volatile @Nullable DisconnectNotice backEndNotice;

    private volatile boolean welcomed;
    private volatile List<String> formerIds = List.of();

    // Written under this lock.
    private volatile @Nullable CableConnection connection;
    private @Nullable SessionEnd sessionEnd;

    private CableHandler(
            CableContext context, Session session, CableDialect dialect, @Nullable RemoteConnection remote) {
        this.remote = remote;
        this.context = context;
        this.session = session;
        this.dialect = dialect;
        CableSettings settings = context.settings();
        openedAtMillis = context.server().timers().now().toEpochMilli();
        commands = new OrderedCommands(session);
        pings = new PingSchedule(
                context.server().timers(),
                session.request(),
                settings.pingInterval(),
                dialect.extended() ? settings.pongTimeout() : Duration.ZERO);
        subscriptions = new SubscriptionTable(context, this);
        dispatcher = new CommandDispatcher(context, this, subscriptions);
        saver = dialect.extended() && !settings.restoreWindow().isZero()
                ? new SessionSaver(context, session, this)
                : null;
    }

    /** Opens a session and queues its welcome as the first command. Returns empty after reporting a refusal. */
    static Optional<CableHandler> open(
            CableContext context,
            Request request,
            ConnectResult.Accepted result,
            CableDialect dialect,
            Consumer<RefusalReason> refused) {
        Optional<CableHandler> opened = context.server()
                .sessions()
                .open(
                        result.sid(),
                        Protocol.ACTION_CABLE,
                        context.server().authenticator().origins().vetted(request),
                        result.admitted(),
                        session -> new CableHandler(
                                context, session, dialect, result.remote().orElse(null)),
                        refusal ->
                                refused.accept(context.server().authenticator().count(refusal, request)))
                .map(session -> (CableHandler) session.handler());
        opened.ifPresentOrElse(
                handler -> {
                    context.disconnects().add(handler.session);
                    handler.commands.submit(() -> handler.sendWelcomeOrRestore(result.frames()));
                },
                () -> result.remote().ifPresent(RemoteConnection::end));
        return opened;
    }

    static Optional<CableHandler> of(CryoSession session) {
        return session instanceof Session real && real.handler() instanceof CableHandler handler
                ? Optional.of(handler)
                : Optional.empty();
    }

    Session session() {
        return session;
    }

    CableDialect dialect() {
        return dialect;
    }

    OrderedCommands commands() {
        return commands;
    }

    SubscriptionTable subscriptions() {
        return subscriptions;
    }

    /** Returns the back end's view of this connection. Call this only on a node that has a back end. */
    RemoteConnection remote() {
        return Objects.requireNonNull(remote);
    }

    Optional<SessionSaver> saver() {
        return Optional.ofNullable(saver);
    }

    /** How many commands have arrived so far, handled or not. */
    long receivedCount() {
        return received.get();
    }

    boolean wasKnownAs(String sessionId) {
        return formerIds.contains(sessionId);
    }

    private CompletionStage<?> sendWelcomeOrRestore(List<Reply> backEndFrames) {
        Request request = session.request();
        Optional<String> sid = request.header("X-AnyCable-Restore-Sid")
                .or(() -> request.parameter("sid"))
                .filter(text -> !text.isEmpty());
        if (saver == null || sid.isEmpty()) {
            welcome(null, backEndFrames);
            return OrderedCommands.DONE;
        }
        // Restoring runs application code, so it must continue in a callback of the session.
        return context.savedSessions()
                .claim(sid.get(), saver)
                .thenAcceptAsync(saved -> welcome(saved.orElse(null), backEndFrames), task -> session.submit(task));
    }

    private void welcome(@Nullable SavedSession saved, List<Reply> backEndFrames) {
        List<String> restored = null;
        if (saved != null) {
            formerIds = saved.sessionIds();
            if (remote != null) {
                remote.restore(saved.connectionState());
            }
            restored = subscriptions.restore(saved.subscriptions());
            context.meters().restored.accept(1);
            after(HISTORY_WAIT, () -> commands.submit(subscriptions::stopWaitingForHistory));
        }
        sendGreeting(Reply.welcome(session.id(), restored), backEndFrames);
        welcomed = true;
        session.tickSoon();
        subscriptions.all().forEach(ChannelSubscription::onRestoreAnnounced);
        changed();
    }

    /** Sends our welcome and the back end's frames. Ours replaces the back end's, since it lists what was restored. */
    private void sendGreeting(Reply welcome, List<Reply> backEndFrames) {
        if (backEndFrames.stream().noneMatch(frame -> frame.type() == Reply.Type.WELCOME)) {
            send(QueuePolicy.CONTROL, welcome, null);
        }
        backEndFrames.forEach(frame ->
                send(QueuePolicy.CONTROL, frame.type() == Reply.Type.WELCOME ? welcome.replacing(frame) : frame, null));
    }

    /**
     * Captures what a restore needs. If the back end's connection state is too large to save, the subscriptions are
     * left out too, because they depend on that state.
     */
    SavedSession snapshot(boolean connected) {
        Map<String, String> state = remote == null ? Map.of() : remote.connectionState();
        List<String> ids = SavedSession.idsOf(session.id(), formerIds);
        return RpcRequest.Env.sizeOf(state) > SubscriptionTable.MAX_SAVED_LENGTH
                ? new SavedSession(ids, openedAtMillis, connected, List.of(), Map.of())
                : new SavedSession(ids, openedAtMillis, connected, subscriptions.saved(), state);
    }

    /** Notes that state which a restore would bring back has changed, so that the session is saved again. */
    void changed() {
        if (saver != null) {
            saver.changed();
        }
    }

    void attach(CableConnection opened) {
        SessionEnd ended;
        synchronized (this) {
            connection = opened;
            ended = sessionEnd;
        }
        if (ended == null) {
            session.outbox().attach(opened);
        } else {
            opened.close(noticeFor(ended));
        }
    }

    /** Queues a received frame. It is parsed only when its turn comes, because a parsed tree takes far more memory. */
    void receive(Payload frame) {
        session.countBytesIn(frame.size());
        pings.onCommandReceived();
        long number = received.incrementAndGet();
        commands.receive(frame.size(), () -> dispatcher.handle(frame, number));
    }

    /** Sends a reply in order with the broadcasts. Backpressure never drops it. */
    void send(Reply reply) {
        send(QueuePolicy.RELIABLE, reply, null);
    }

    void send(QueuePolicy policy, Reply reply, @Nullable SendCallback callback) {
        Optional<Payload> encoded = dialect.encoding().encode(reply);
        if (encoded.isPresent()) {
            session.outbox().send(new OutgoingReply(policy, encoded.get()).withCallback(callback));
        } else if (callback != null) {
            callback.ended(Delivery.FILTERED);
        }
    }

    /** Runs an action on the registry's timer thread after a delay, unless the session ends first. It must not block. */
    Timers.Cancellable after(Duration delay, Runnable action) {
        ScheduledAction entry = new ScheduledAction(context.server().timers().nanos() + delay.toNanos(), action);
        scheduled.add(entry);
        session.tickAt(entry.dueAt());
        return () -> scheduled.remove(entry);
    }

    @Override
    public void tick(long now) {
        scheduled.forEach(each -> {
            if (now - each.dueAt() < 0) {
                session.tickAt(each.dueAt());
            } else if (scheduled.remove(each)) {
                each.action().run();
            }
        });
        if (!welcomed) {
            return;
        }
        pings.due(now).ifPresent(time -> send(QueuePolicy.CONTROL, Reply.ping(time), null));
        if (pings.isUnanswered(now)) {
            if (session.readWindow().wasPaused()) {
                pings.onCommandReceived();
            } else {
                session.close(SessionEnd.SILENT);
            }
        }
        session.tickAt(pings.nextDeadline());
        if (saver != null) {
            saver.tick(now);
        }
    }

    @Override
    public void onEnd(SessionEnd end) {
        if (saver != null && welcomed) {
            saver.end(end);
        }
        CableConnection last;
        synchronized (this) {
            sessionEnd = end;
            last = connection;
        }
        if (last != null) {
            last.close(noticeFor(end));
        }
    }

    /** Closes the session with the back end's own disconnect message, after flushing what has been sent. */
    void close(DisconnectNotice notice) {
        backEndNotice = notice;
        session.close(notice.asksToReconnect() ? DisconnectNotice.REMOTE_RECONNECT : DisconnectNotice.REMOTE);
    }

    private DisconnectNotice noticeFor(SessionEnd end) {
        DisconnectNotice chosen = backEndNotice;
        return chosen != null && end.cause() == SessionEnd.Cause.APPLICATION ? chosen : DisconnectNotice.of(end);
    }

    /** Runs the remaining commands and ends the subscriptions. Called in the session's last callback. */
    void finish() {
        commands.drain();
        subscriptions.closeAll();
        if (remote != null) {
            remote.end();
        }
    }

    @Override
    public Optional<Link> inboundLink() {
        return Optional.ofNullable(connection).map(CableConnection::link);
    }

    @Override
    public long heldBytes() {
        return subscriptions.heldBytes() + (remote == null ? 0 : remote.heldBytes());
    }
}
