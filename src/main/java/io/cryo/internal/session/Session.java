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

/** One client of any protocol, from its authentication to its last callback. Safe from any thread; never blocks. */
public final class Session extends AbstractSession implements MemoryBudget.Holder {
    private static final Log LOG = Log.of(Session.class);

    private enum State {
        OPEN,
        /** Earlier sends are being flushed. */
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
        window = new ReadWindow(settings.maxUnhandledBytes(), context.budget(), () -> peer().inboundLink());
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

    public ProtocolHandler peer() {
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

    public CallbackQueue inbox() {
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

    /** A feature's state for this session, out of the application's sight. The supplier must not call this method. */
    public <T> T attachment(Class<T> type, Supplier<T> create) {
        Object present = store.get(type);
        return type.cast(present != null ? present : store.computeIfAbsent(type, unused -> create.get()));
    }

    /** Whether that is the session's current token, or the one before the last refresh. */
    public boolean hasCredential(SecretDigest credential) {
        return credentials.matches(credential);
    }

    /** Takes on the identity and expiry of a newer token. Returns false, and changes nothing, if it is another user's. */
    public boolean reauthenticate(AuthResult.Admitted fresh) {
        boolean replaced = credentials.replace(fresh);
        tickSoon();
        return replaced;
    }

    /** Counts any frame that arrived. */
    public void countBytesIn(int bytes) {
        bytesIn.addAndGet(bytes);
        context.meters().bytesIn().accept(bytes);
    }

    /** Charges the unfinished message that the transport holds; see {@code LinkListener.onPartial}. */
    public void holdPartial(int bytes) {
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
     * Takes a client's message: applies the rate limits, sends the acknowledgement, and runs the callback in the
     * session's order and scopes. Until it has run, the bytes count towards pausing the link.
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

    /** In a callback: passes a client's text through the extensions to the application. */
    public void deliverText(String text) {
        String passed = context.extensions().afterReceiveText(this, text);
        if (passed != null) {
            fire(new TextReceived(this, passed));
        }
    }

    /** In a callback: passes a client's bytes through the extensions to the application. */
    public void deliverBinary(byte[] data) {
        byte[] passed = context.extensions().afterReceiveBinary(this, data);
        if (passed != null) {
            fire(new BinaryReceived(this, passed));
        }
    }

    /** Adds a callback of the server's own; the caller bounds how many. False if the session has ended. */
    public boolean submit(Runnable callback) {
        return callbacks.submit(() -> runInScope(callback));
    }

    /** In a callback: calls the event's observers. */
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
     * Runs the hook in the session's last callback, after the observers of {@link SessionClosed}, the latest hook
     * first. If that is past, it runs now, on this thread.
     */
    public void onEnd(Runnable hook) {
        endHooks.add(hook, false);
    }

    /** The same, but after the other hooks, whose events may still use what this one ends. */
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
        if (!handler.requestsTicks()) {
            tickSoon();
        }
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

    /** The one way out. The first closure is the one reported; a later fault only cuts its flush short. */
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
        // The transport holds that write, and waiting for it to say goodbye would keep the memory.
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
