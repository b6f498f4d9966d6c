package io.cryo.internal.session;

import io.cryo.BinaryReceived;
import io.cryo.Delivery;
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
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Tracing;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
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
    private final Outbox outbox;
    private final ReadWindow window;
    private final CallbackQueue inbox;
    private final StatusEvents reports;
    private final EndHooks endHooks = new EndHooks();
    private final ProtocolHandler peer;
    /** The application's values under their string keys, and ours under class keys. */
    private final Map<Object, Object> store = new ConcurrentHashMap<>(2);

    private final AtomicLong bytesIn = new AtomicLong();
    private final @Nullable RateLimit messageRate;
    private final @Nullable RateLimit byteRate;

    // Written under this lock.
    private volatile State state = State.OPEN;
    private volatile AuthResult.Admitted admission;
    private SecretDigest formerCredential;
    private SessionEnd closure = SessionEnd.NORMAL;
    private long closeDeadline;

    Session(
            SessionContext context,
            String id,
            Protocol protocol,
            Request request,
            AuthResult.Admitted admission,
            Function<Session, ProtocolHandler> peerFactory) {
        this.context = context;
        this.id = id;
        this.protocol = protocol;
        this.request = request;
        this.admission = admission;
        formerCredential = admission.credential();
        SessionSettings settings = context.settings();
        long now = context.timers().nanos();
        reports = new StatusEvents(this, context);
        messageRate = settings.limitsRates() ? new RateLimit(settings.messagesPerSecond(), now) : null;
        byteRate = settings.limitsRates() ? new RateLimit(settings.bytesPerSecond(), now) : null;
        outbox = new Outbox(context.outbox(), new OutboxListener());
        window = new ReadWindow(settings.maxUnhandledBytes(), context.budget(), () -> peer().inboundLink());
        inbox = new CallbackQueue(context.callbacks(), outbox, window);
        peer = peerFactory.apply(this);
    }

    @Override
    public String id() {
        return id;
    }

    @Override
    public Identity identity() {
        return admission.identity();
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
        return peer.isEncrypted();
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

    @Override
    public ProtocolHandler peer() {
        return peer;
    }

    @Override
    public Outbox outbox() {
        return outbox;
    }

    public CallbackQueue inbox() {
        return inbox;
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

    /**
     * Whether the session was opened, or last refreshed, with that token; a refresh may not have reached the client.
     */
    public synchronized boolean holds(SecretDigest credential) {
        return admission.credential().equals(credential) || formerCredential.equals(credential);
    }

    /**
     * Takes on a newer token's identity, and says whether it belongs to the same user. A token cannot take the place of a
     * container's login, whose end must still close the session.
     */
    public synchronized boolean reauthenticate(AuthResult.Admitted fresh) {
        if (!fresh.identity().name().equals(identity().name())
                || (fresh.login() == null && admission.login() != null)) {
            return false;
        }
        formerCredential = admission.credential();
        admission = fresh;
        return true;
    }

    /**
     * Sends a message outside any channel. It passes the extensions, which are application code, so call this from a
     * worker or an application's thread. A protocol's own frames go straight to the {@link #outbox()}.
     */
    @Override
    public void send(QueuePolicy lane, Payload payload, @Nullable Object dedupeKey, @Nullable SendCallback receipt) {
        send(lane, payload, true, dedupeKey, receipt);
    }

    /** The same for a reply or notification of the server's own, which a client may act on. */
    public void sendOwn(QueuePolicy lane, Payload payload, @Nullable SendCallback receipt) {
        send(lane, payload, false, null, receipt);
    }

    private void send(
            QueuePolicy lane,
            Payload payload,
            boolean literal,
            @Nullable Object dedupeKey,
            @Nullable SendCallback receipt) {
        Optional<OutgoingMessage> message = peer.message(lane, literal ? peer.literal(payload) : payload);
        Delivery unsent = Delivery.FILTERED;
        if (message.isPresent() && context.extensions().hooksSending()) {
            AtomicBoolean failed = new AtomicBoolean();
            message = context.extensions()
                    .beforeSend(this, payload, () -> failed.set(true))
                    .flatMap(changed -> peer.message(lane, literal ? peer.literal(changed) : changed));
            unsent = failed.get() ? Delivery.DROPPED : unsent;
        }
        if (message.isPresent()) {
            outbox.send(message.get().keyed(dedupeKey).reportingTo(receipt));
        } else if (receipt != null) {
            receipt.ended(unsent);
        }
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
        if (messageRate != null && byteRate != null) {
            long now = context.timers().nanos();
            boolean within;
            synchronized (this) {
                within = messageRate.tryTake(1, now) && byteRate.tryTake(bytes, now);
            }
            if (!within) {
                close(SessionEnd.RATE_LIMITED);
                return false;
            }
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
        boolean accepted = withinRates(bytes) && inbox.receive(bytes, acknowledgement, () -> runInScope(callback));
        context.budget().enforce();
        return accepted;
    }

    /** In a callback: passes a client's text through the extensions to the application. */
    public void deliverText(String text) {
        context.extensions().afterReceiveText(this, text).ifPresent(passed -> fire(new TextReceived(this, passed)));
    }

    /** In a callback: passes a client's bytes through the extensions to the application. */
    public void deliverBinary(byte[] data) {
        context.extensions().afterReceiveBinary(this, data).ifPresent(passed -> fire(new BinaryReceived(this, passed)));
    }

    /** Adds a callback of the server's own; the caller bounds how many. False if the session has ended. */
    public boolean submit(Runnable callback) {
        return inbox.submit(() -> runInScope(callback));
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
        return Optional.ofNullable(admission.login());
    }

    /** Runs application code on this thread with the request and session scopes active, and as the logged-in user. */
    public void runInScope(Runnable task) {
        SessionScope.run(this, admission.login(), context.host(), task);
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

    void announce() {
        submit(() -> fire(new SessionOpened(this)));
    }

    void tick(long now, Instant wallTime) {
        outbox.tick(now);
        peer.tick(now);
        if (state == State.CLOSING) {
            endIfOverdue(now);
        } else if (identity()
                .expiry()
                .filter(expiry -> !wallTime.isBefore(expiry))
                .isPresent()) {
            close(SessionEnd.TOKEN_EXPIRED);
        } else if (login().filter(ContainerLogin::hasEnded).isPresent()) {
            close(SessionEnd.LOGGED_OUT);
        } else {
            reports.tick(now);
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
                state = State.CLOSING;
                closure = why;
                closeDeadline = context.timers().nanos()
                        + context.settings().closeTimeout().toNanos();
            }
        }
        if (why.flushesFirst()) {
            outbox.seal();
        } else {
            end();
        }
    }

    private void endIfOverdue(long now) {
        synchronized (this) {
            if (now - closeDeadline < 0) {
                return;
            }
        }
        end();
    }

    private void end() {
        SessionEnd why;
        synchronized (this) {
            if (state == State.CLOSED) {
                return;
            }
            state = State.CLOSED;
            why = closure;
            window.setPartial(0);
        }
        outbox.close();
        context.registry().remove(this, why);
        LOG.guard("Closing the connection of session " + id, () -> peer.onEnd(why));
        inbox.submitLast(() -> runLastCallback(why));
    }

    public synchronized SessionClosed.Cause closeCause() {
        return closure.publicCause();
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
        return outbox.heldBytes() + window.partialBytes() + peer.heldBytes();
    }

    @Override
    public void shed() {
        Optional<BatchWriter> busy = outbox.busyWire();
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
            reports.onWritabilityChanged();
        }

        @Override
        public void onDrained() {
            end();
        }

        @Override
        public void onTrouble(SessionEnd why) {
            if (why.equals(SessionEnd.WRITE_STALLED)) {
                peer.onWriteStalled(Session.this);
            } else {
                close(why);
            }
        }
    }
}
