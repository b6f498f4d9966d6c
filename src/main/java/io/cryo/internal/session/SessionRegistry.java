package io.cryo.internal.session;

import io.cryo.Identity;
import io.cryo.Protocol;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.config.Settings;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.TrafficMeters;
import io.cryo.internal.transport.Utf8;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.ReasonLog;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.ToLongFunction;

/**
 * The sessions of a node. The registry opens sessions within the limits, finds them by id or user, and has the one
 * periodic timer that applies their deadlines through a {@link DeadlineQueue}.
 */
public final class SessionRegistry {
    private static final Log LOG = Log.of(SessionRegistry.class);
    private static final int LOGGED_ID_LENGTH = 8;
    private static final Duration TICK = Duration.ofMillis(100);

    private final SessionContext context;
    private final List<Consumer<Object>> listeners = new CopyOnWriteArrayList<>();
    private final ReasonLog reasons;
    private final LongConsumer opened;
    private final Map<SessionEnd.Cause, LongConsumer> closed = new EnumMap<>(SessionEnd.Cause.class);
    private final CompletableFuture<Void> allFinished = new CompletableFuture<>();

    // Changed under this lock; byId is read without it.
    private final Map<String, Session> byId = new ConcurrentHashMap<>();
    private final Map<String, Set<Session>> byUser = new HashMap<>();
    /** The number of sessions whose last callback has yet to run. */
    private int unfinished;

    private volatile boolean accepting = true;
    private volatile List<String> reservedErrorPrefixes = List.of();
    /** The wall clock minus the monotonic clock, as last seen to change. Only the timer uses this. */
    private Instant clockOffset;

    public SessionRegistry(
            SessionSettings settings,
            Outbox.Context outbox,
            Executor callbacks,
            Executor completions,
            Host host,
            ExtensionChain extensions,
            Meters meters) {
        long now = outbox.timers().nanos();
        clockOffset = outbox.timers().now().minusNanos(now);
        context = new SessionContext(
                settings, outbox, callbacks, completions, host, extensions, this::fire, new DeadlineQueue(now), this);
        reasons = new ReasonLog(LOG, outbox.timers());
        opened = meters.counter("cryo.sessions.opened", "Sessions opened");
        for (SessionEnd.Cause cause : SessionEnd.Cause.values()) {
            closed.put(
                    cause, meters.counter("cryo.sessions.closed", "Sessions closed", "cause", Settings.spell(cause)));
        }
        meters.gauge("cryo.sessions.active", "Open sessions", byId::size);
        meters.gauge(
                "cryo.queue.size",
                "Messages waiting in the queues of throttled sessions",
                () -> sum(session -> session.stats().queuedMessages()));
        meters.gauge(
                "cryo.buffer.bytes",
                "Bytes in all send buffers",
                () -> sum(session -> session.stats().bufferedBytes()));
        outbox.budget().addHolders(byId::values);
        outbox.timers().every(TICK, this::tick);
    }

    public SessionSettings settings() {
        return context.settings();
    }

    public TrafficMeters traffic() {
        return context.meters();
    }

    /** Forbids {@code sendError} texts with these starts, which a protocol uses for notices of its own. */
    public void reserveErrorPrefixes(List<String> prefixes) {
        reservedErrorPrefixes = prefixes;
    }

    void requireUnreservedError(String text) {
        if (reservedErrorPrefixes.stream().anyMatch(text::startsWith)) {
            throw new IllegalArgumentException(
                    "Clients would take this error for a notice: " + reservedErrorPrefixes + " are reserved");
        }
    }

    /** The log of why this node has closed sessions and rejected subscriptions. */
    public ReasonLog reasons() {
        return reasons;
    }

    /**
     * Logs why a session's subscription was rejected.
     *
     * @param kind the same for all rejections with one cause, so it holds none of a client's text
     */
    public void rejected(Session session, String kind, String topic, String reason) {
        String who = describe(session) + (topic.isEmpty() ? "" : ", to " + topic);
        reasons.report(kind, "Rejected a subscription", who, reason);
    }

    private static String describe(Session session) {
        String user = session.identity().name();
        // An anonymous Action Cable session can be restored with its id alone, so only the start of that is logged.
        String id =
                session.protocol() == Protocol.ACTION_CABLE ? Utf8.cut(session.id(), LOGGED_ID_LENGTH) : session.id();
        return Settings.spell(session.protocol()) + " session " + id + (user.isEmpty() ? "" : " of " + user) + " from "
                + session.request().remoteAddress();
    }

    /**
     * Adds a listener that gets every session event, in the same callback as the application's observers and before
     * them.
     */
    public void addListener(Consumer<Object> listener) {
        listeners.add(listener);
    }

    private void fire(Object event) {
        try {
            for (Consumer<Object> listener : listeners) {
                listener.accept(event);
            }
            context.host().fire(event);
        } catch (Throwable failure) {
            LOG.warn("An observer of " + event.getClass().getSimpleName() + " failed", failure);
        }
    }

    /** Why a new session of that user would be refused now. Ask before the upgrade, to refuse with an HTTP status. */
    public synchronized Optional<RefusalReason> refusalFor(Identity identity) {
        if (!accepting) {
            return Optional.of(RefusalReason.SHUTTING_DOWN);
        }
        if (byId.size() >= settings().maxSessions()) {
            return Optional.of(RefusalReason.TOO_MANY_SESSIONS);
        }
        if (byUser.getOrDefault(identity.name(), Set.of()).size() >= settings().maxSessionsPerUser()) {
            return Optional.of(RefusalReason.TOO_MANY_FOR_USER);
        }
        return Optional.empty();
    }

    /**
     * Opens a session, whose first callback fires {@code SessionOpened}. Nothing is written until the protocol attaches
     * a writer to the session's outbox.
     *
     * @param handlerFactory creates the handler; it may configure the outbox, but must not use the session otherwise
     * @param refused given the reason if no session is opened, because a limit is reached or the id is taken
     */
    public Optional<Session> open(
            String id,
            Protocol protocol,
            Request request,
            AuthResult.Admitted admission,
            Function<Session, ProtocolHandler> handlerFactory,
            Consumer<RefusalReason> refused) {
        Session session = new Session(context, id, protocol, request, admission, handlerFactory);
        Optional<RefusalReason> refusal = register(session);
        refusal.ifPresent(refused);
        return refusal.isPresent() ? Optional.empty() : Optional.of(session);
    }

    private synchronized Optional<RefusalReason> register(Session session) {
        Optional<RefusalReason> refusal =
                byId.containsKey(session.id()) ? Optional.of(RefusalReason.SID_IN_USE) : refusalFor(session.identity());
        if (refusal.isEmpty()) {
            byId.put(session.id(), session);
            if (!session.identity().name().isEmpty()) {
                byUser.computeIfAbsent(session.identity().name(), name -> new HashSet<>(2))
                        .add(session);
            }
            unfinished++;
            opened.accept(1);
            // A session that ends takes this lock too, so its last callback cannot be queued before its first.
            session.start();
        }
        return refusal;
    }

    /** Forgets a session that has ended, and logs why it ended. */
    void remove(Session session, SessionEnd why) {
        unregister(session, why);
        String hint = why.hint();
        String kind = why.cause() + hint;
        String reason = why.code() + " " + why.reason() + (hint.isEmpty() ? "" : " (" + hint + ")");
        if (why.isAbnormal()) {
            reasons.report(kind, "Closed abnormally", describe(session), reason);
        } else {
            reasons.remember("normal " + kind, "Closed", describe(session), reason);
        }
    }

    private synchronized void unregister(Session session, SessionEnd why) {
        byId.remove(session.id(), session);
        byUser.computeIfPresent(
                session.identity().name(),
                (name, sessions) -> sessions.remove(session) && sessions.isEmpty() ? null : sessions);
        closed.getOrDefault(why.cause(), amount -> {}).accept(1);
    }

    /** Called when the last callback of a session has run. */
    void finished() {
        synchronized (this) {
            unfinished--;
        }
        completeIfDone();
    }

    /**
     * Refuses new sessions from now on.
     *
     * @return completes when the last callback of the last session has run
     */
    public CompletableFuture<Void> stopAccepting() {
        synchronized (this) {
            accepting = false;
        }
        completeIfDone();
        return allFinished.copy();
    }

    private void completeIfDone() {
        synchronized (this) {
            if (accepting || unfinished > 0) {
                return;
            }
        }
        context.outbox().workers().execute(() -> allFinished.complete(null));
    }

    public boolean isAccepting() {
        return accepting;
    }

    /** Finds a session by its id, including one that is closing and still delivering its last messages. */
    public Optional<Session> find(String id) {
        return Optional.ofNullable(byId.get(id));
    }

    /** All sessions, as a view that follows later changes. */
    public Collection<Session> all() {
        return Collections.unmodifiableCollection(byId.values());
    }

    public synchronized List<Session> ofUser(String name) {
        return List.copyOf(byUser.getOrDefault(name, Set.of()));
    }

    private long sum(ToLongFunction<Session> figure) {
        return byId.values().stream().mapToLong(figure).sum();
    }

    /** How many times the timer has visited a session. */
    public long timerVisits() {
        return context.deadlines().runs();
    }

    private void tick() {
        long now = context.timers().nanos();
        Instant offset = context.timers().now().minusNanos(now);
        // Tokens expire by the wall clock, so every session must work out its deadline again when that clock is set.
        if (Duration.between(clockOffset, offset).abs().compareTo(TICK) >= 0) {
            clockOffset = offset;
            byId.values().forEach(Session::tickSoon);
        }
        context.deadlines().runDue(now);
    }
}
