package io.cryo.internal.session;

import io.cryo.BinaryReceived;
import io.cryo.Identity;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.SessionOpened;
import io.cryo.SessionStats;
import io.cryo.TextReceived;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.http.ContainerLogin;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.outbox.BatchWriter;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import io.cryo.internal.util.Tracing;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One authenticated client of any protocol, from its opening to its last callback. A session ties together the
 * {@link Outbox} for outgoing messages, the {@link CallbackQueue} for incoming ones, and the {@link ProtocolHandler}
 * that speaks the client's protocol. Its methods are safe from any thread and never block.
 */
public final class Session extends AbstractSession implements MemoryBudget.Holder {
    private static final Log LOG = Log.of(Session.class);

    private enum State {
        OPEN,
        /** The session takes no new sends, and is delivering the earlier ones before it closes. */
        CLOSING,
        CLOSED
    }

    private final SessionContext context;
    private final String id;
    private final Protocol protocol;
    private final Request request;
    private final SessionCredentials credentials;
    private final DeadlineQueue.Entry timer;
    private final Outbox outbox;
    private final ReadWindow window;
    private final CallbackQueue callbacks;
    private final StatusEvents statusEvents;
    private final EndHooks endHooks = new EndHooks();
    private final ProtocolHandler handler;
    /** The application's values under string keys, and the features' attachments under class keys. */
    private final Map<Object, Object> store = new ConcurrentHashMap<>(2);

    private final AtomicLong bytesIn = new AtomicLong();
    private final @Nullable RateLimits rateLimits;

    // Written under this lock.
    private volatile State state = State.OPEN;
    private SessionEnd endedBy = SessionEnd.NORMAL;
    private volatile long closeDeadline;

    Session(
            SessionContext context,
            String id,
            Protocol protocol,
            Request request,
            AuthResult.Admitted admission,
            Function<Session, ProtocolHandler> handlerFactory) {
        this.context = context;
        this.id = id;
        this.protocol = protocol;
        this.request = request;
        SessionSettings settings = context.settings();
        credentials = new SessionCredentials(admission);
        timer = context.deadlines().new Entry(this::tick);
        statusEvents = new StatusEvents(this, context);
        rateLimits = settings.limitsRates() ? new RateLimits(settings, context.timers()) : null;
        outbox = new Outbox(context.outbox(), new OutboxListener());
        window = new ReadWindow(
                settings.maxUnhandledBytes(), context.budget(), () -> handler().inboundLink());
        callbacks = new CallbackQueue(context.callbacks(), outbox, window);
        handler = handlerFactory.apply(this);
    }

    @Override
    public String id() {
        return id;
    }

    @Override
    public Identity identity() {
        return credentials.identity();
    }

    @Override
    public Request request() {
        return request;
    }

    @Override
    public Protocol protocol() {
        return protocol;
    }

    @Override
    public boolean isEncrypted() {
        return handler.isEncrypted();
    }

    @Override
    public boolean isOpen() {
        return state == State.OPEN;
    }

    @Override
    public boolean isWritable() {
        return isOpen() && !outbox.isThrottled();
    }

    @Override
    public SessionStats stats() {
        return outbox.stats(bytesIn.get());
    }

    public ProtocolHandler handler() {
        return handler;
    }

    @Override
    public Optional<PlainMessaging> plainMessaging() {
        return handler.plainMessaging();
    }

    @Override
    public Outbox outbox() {
        return outbox;
    }

    public CallbackQueue callbackQueue() {
        return callbacks;
    }

    public ReadWindow readWindow() {
        return window;
    }

    @Override
    SessionContext context() {
        return context;
    }

    @Override
    public void set(String key, @Nullable Object value) {
        store.compute(key, (unused, old) -> value);
    }

    @Override
    public <T> Optional<T> get(String key, Class<T> type) {
        return Optional.ofNullable(type.cast(store.get(key)));
    }

    /**
     * Returns a feature's state for this session, creating it on first use. The application cannot see attachments. The
     * supplier must not call this method.
     */
    public <T> T attachment(Class<T> type, Supplier<T> create) {
        Object present = store.get(type);
        return type.cast(present != null ? present : store.computeIfAbsent(type, unused -> create.get()));
    }

    /** Whether that is the session's current token, or the one before the last refresh. */
    public boolean hasCredential(SecretDigest credential) {
        return credentials.matches(credential);
    }

    /**
     * Takes on the identity and expiry of a newer token. Returns false, and changes nothing, if it is another user's.
     */
    public boolean reauthenticate(AuthResult.Admitted fresh) {
        boolean replaced = credentials.replace(fresh);
        tickSoon();
        return replaced;
    }

    /** Adds a received frame of any kind to the statistics. */
    public void countBytesIn(int bytes) {
        bytesIn.addAndGet(bytes);
        context.meters().bytesIn().accept(bytes);
    }

    /**
     * Charges the memory budget for the part of a message that has arrived so far, in place of the last such charge.
     */
    public void setPartialBytes(int bytes) {
        synchronized (this) {
            window.setPartial(state == State.CLOSED ? 0 : bytes);
        }
        context.budget().enforce();
    }

    /** Counts a client's message against the rate limits, and closes the session if it is one too many. */
    public boolean withinRates(int bytes) {
        if (rateLimits != null && !rateLimits.allow(bytes)) {
            close(SessionEnd.RATE_LIMITED);
            return false;
        }
        context.meters().messagesIn().accept(1);
        return true;
    }

    /**
     * Takes a client's message: applies the rate limits, sends the acknowledgement, and queues the callback, which runs
     * in the session's scopes. Until the callback has run, the bytes count against the {@link ReadWindow}.
     *
     * @return false if the session has ended, in which case nothing was acknowledged
     */
    public boolean receive(int bytes, @Nullable OutgoingMessage acknowledgement, Runnable callback) {
        if (!window.hasRoomFor(bytes)) {
            shed();
            return false;
        }
        boolean accepted = withinRates(bytes) && callbacks.receive(bytes, acknowledgement, () -> runInScope(callback));
        context.budget().enforce();
        return accepted;
    }

    /** Passes a client's text through the extensions to the application. Call this from a callback. */
    public void deliverText(String text) {
        String passed = context.extensions().afterReceiveText(this, text);
        if (passed != null) {
            fire(new TextReceived(this, passed));
        }
    }

    /** Passes a client's bytes through the extensions to the application. Call this from a callback. */
    public void deliverBinary(byte[] data) {
        byte[] passed = context.extensions().afterReceiveBinary(this, data);
        if (passed != null) {
            fire(new BinaryReceived(this, passed));
        }
    }

    /**
     * Queues a callback that no message of the client caused, and returns false if the session has ended. Such
     * callbacks do not count against the read window, so the caller must limit their number.
     */
    public boolean submit(Runnable callback) {
        return callbacks.submit(() -> runInScope(callback));
    }

    /** Calls the event's observers. Call this from a callback. */
    public void fire(Object event) {
        context.events().accept(event);
    }

    /** Starts a span for work that this session's client has caused. */
    public Tracing.Span startSpan(String name, Tracing.Kind kind) {
        return context.host()
                .tracing()
                .start(name, kind)
                .set("cryo.session.id", id)
                .set("cryo.protocol", protocol.name());
    }

    /** The container's login, if that identified the client. */
    public Optional<ContainerLogin> login() {
        return Optional.ofNullable(credentials.login());
    }

    @Override
    public void runInScope(Runnable task) {
        SessionScope.run(this, credentials.login(), context.host(), task);
    }

    /**
     * Registers a hook for the session's last callback. Hooks run after the observers of {@link SessionClosed}, the
     * last registered first. If that callback has already run, the hook runs now, on this thread.
     */
    public void onEnd(Runnable hook) {
        endHooks.add(hook, false);
    }

    /**
     * Registers a hook that runs after those of {@link #onEnd}, to destroy something that those hooks may still use.
     */
    public void afterEnd(Runnable hook) {
        endHooks.add(hook, true);
    }

    /** Queues the first callback and starts the timer. Called once, when the session has been registered. */
    void start() {
        timer.start();
        submit(() -> fire(new SessionOpened(this)));
    }

    /**
     * Requests a call of {@link ProtocolHandler#tick} within a tenth of a second after the deadline, which is a time of
     * {@link Timers#nanos()}. Safe under any lock, and nearly free if an earlier call is already scheduled.
     */
    public void tickAt(long deadline) {
        timer.runAt(deadline);
    }

    /** Requests a call of {@link ProtocolHandler#tick} within a tenth of a second, as after a deadline has changed. */
    public void tickSoon() {
        timer.runSoon();
    }

    /** Applies all of the session's deadlines. Each part requests the next tick for those that are still ahead. */
    private void tick(long now) {
        outbox.tick(now);
        handler.tick(now);
        if (state == State.OPEN) {
            Instant wallTime = context.timers().now();
            credentials.check(wallTime).ifPresentOrElse(this::close, () -> {
                statusEvents.tick(now);
                tickAt(now + credentials.untilNextCheck(wallTime).toNanos());
            });
        } else if (now - closeDeadline >= 0) {
            end();
        } else {
            tickAt(closeDeadline);
        }
    }

    @Override
    public void close() {
        close(SessionEnd.NORMAL);
    }

    @Override
    public void close(int code, String reason) {
        if (!CloseCode.isValidForApplication(code)) {
            throw new IllegalArgumentException("A close code is 1000, or 3000 to 4999, not " + code);
        }
        close(new SessionEnd(SessionEnd.Cause.APPLICATION, code, reason));
    }

    /**
     * Closes the session; every kind of close goes through here. The first reason given is the one that is reported. A
     * later call can only cut short the wait for earlier sends.
     */
    public void close(SessionEnd why) {
        synchronized (this) {
            if (state == State.OPEN) {
                closeDeadline = context.timers().nanos()
                        + context.settings().closeTimeout().toNanos();
                endedBy = why;
                state = State.CLOSING;
            }
        }
        if (why.flushesFirst()) {
            outbox.seal();
            tickSoon();
        } else {
            end();
        }
    }

    private void end() {
        SessionEnd why;
        synchronized (this) {
            if (state == State.CLOSED) {
                return;
            }
            state = State.CLOSED;
            why = endedBy;
            window.setPartial(0);
        }
        timer.stop();
        outbox.close();
        context.registry().remove(this, why);
        LOG.guard("Closing the connection of session " + id, () -> handler.onEnd(why));
        callbacks.submitLast(() -> runLastCallback(why));
    }

    public synchronized SessionClosed.Cause closeCause() {
        return endedBy.publicCause();
    }

    private void runLastCallback(SessionEnd why) {
        try {
            runInScope(() -> {
                fire(new SessionClosed(this, why.code(), why.reason()));
                endHooks.runAll();
            });
        } finally {
            context.registry().finished();
        }
    }

    @Override
    public long heldBytes() {
        return outbox.heldBytes() + window.partialBytes() + handler.heldBytes();
    }

    @Override
    public void shed() {
        Optional<BatchWriter> busy = outbox.busyWriter();
        close(SessionEnd.OVER_BUDGET);
        // The transport still holds the bytes of that write. Waiting for a clean close would keep them in memory.
        busy.ifPresent(BatchWriter::abort);
    }

    @Override
    public String toString() {
        return "CryoSession[" + id + "]";
    }

    private final class OutboxListener implements Outbox.Listener {
        @Override
        public void onWritabilityChanged() {
            statusEvents.onWritabilityChanged();
        }

        @Override
        public void onDrained() {
            end();
        }

        @Override
        public void onDeadline(long deadline) {
            tickAt(deadline);
        }

        @Override
        public void onTrouble(SessionEnd why) {
            if (why.equals(SessionEnd.WRITE_STALLED)) {
                handler.onWriteStalled(Session.this);
            } else {
                close(why);
            }
        }
    }
}
