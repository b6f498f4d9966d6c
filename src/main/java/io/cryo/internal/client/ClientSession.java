package io.cryo.internal.client;

import io.cryo.Protocol;
import io.cryo.client.ClientException;
import io.cryo.client.CryoClient;
import io.cryo.internal.cryo.Heartbeat;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.session.CallbackQueue;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.util.Log;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The state machine of one Java client: it connects, reconnects after a lost link, and closes. The outbox, heartbeat
 * and streams that it owns last across all of its connections. Its lock is never held while application code runs.
 */
final class ClientSession implements Outbox.Listener {
    private static final Log LOG = Log.of(ClientSession.class);
    private static final long READ_WINDOW = 1 << 20;

    /** How long to wait for a first frame from a server that may never send one. */
    private static final Duration GREETING_WAIT = Duration.ofSeconds(1);

    private static final SessionEnd BY_CLIENT =
            new SessionEnd(SessionEnd.Cause.CLIENT, CloseCode.GOODBYE, "closed by the client");

    private enum State {
        /** Waiting to make the next attempt to connect. */
        PAUSING,
        /** Fetching a token, connecting or upgrading. */
        DIALING,
        /** Upgraded, and waiting for the CALE handshake or for the frame that says whether the session was resumed. */
        GREETING,
        OPEN,
        CLOSING,
        CLOSED
    }

    private final ClientRuntime runtime;
    private final ClientOptions options;
    private final Dialer dialer;
    private final Outbox outbox;
    private final Heartbeat heartbeat;
    private final SessionStreams streams;
    private final ClientEvents events;
    private final ServerFrameHandler frames;
    private final LongConsumer tickTask = this::tick;
    private final CompletableFuture<Void> opened = new CompletableFuture<>();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();

    // Written under this lock.
    private State state = State.PAUSING;
    private volatile @Nullable ClientConnection connection;
    private long attempts;
    private boolean everOpen;
    private boolean awaitingFirstFrame;

    /** When the state DIALING, GREETING or CLOSING times out. */
    private long deadline;

    private long openedAt;

    ClientSession(ClientRuntime runtime, ClientOptions options, Dialer dialer, CryoClient client) {
        this.runtime = runtime;
        this.options = options;
        this.dialer = dialer;
        boolean camp = options.protocol() == Protocol.CAMP;
        outbox = new Outbox(runtime.outboxContext(options), this);
        outbox.retainUntilAcknowledged(options.sendTimeout());
        // The first frame of every connection, which bypasses the outbox, uses the number 0.
        outbox.skipNumber();
        ReadWindow window = new ReadWindow(
                READ_WINDOW,
                runtime.budget,
                () -> Optional.ofNullable(connection).map(ClientConnection::link));
        events = new ClientEvents(client, options.listeners(), new CallbackQueue(runtime.callbacks, outbox, window));
        heartbeat = new Heartbeat(outbox, window, options.keepAliveInterval(), camp, now());
        streams = new SessionStreams(runtime.streamContext(), camp, outbox, window, events::onStream, this::onDeadline);
        frames = new ServerFrameHandler(options, outbox, heartbeat, streams, events);
    }

    Outbox outbox() {
        return outbox;
    }

    SessionStreams streams() {
        return streams;
    }

    ClientEvents events() {
        return events;
    }

    synchronized boolean isConnected() {
        return state == State.OPEN;
    }

    private long now() {
        return runtime.timers.nanos();
    }

    CompletableFuture<Void> start() {
        runtime.startTicking(tickTask);
        beginAttempt();
        return opened;
    }

    /**
     * Starts an attempt to connect, if the client is waiting to make one. The connect timeout starts here and not with
     * the socket, because the application's source of tokens may never return.
     */
    synchronized void beginAttempt() {
        if (state == State.PAUSING) {
            enter(State.DIALING, options.connectTimeout());
            long number = ++attempts;
            runtime.dials.execute(() -> dial(number));
        }
    }

    private synchronized boolean isDialing(long number) {
        return state == State.DIALING && attempts == number;
    }

    private void dial(long number) {
        if (!isDialing(number)) {
            return;
        }
        Dialer.Attempt attempt;
        try {
            attempt = dialer.nextAttempt();
        } catch (RuntimeException failure) {
            onDialFailed(number, dialer.failure("the source of tokens failed", failure));
            return;
        }
        ClientConnection fresh = ClientConnection.of(runtime, options, attempt.codec(), this);
        synchronized (this) {
            if (!isDialing(number)) {
                return;
            }
            connection = fresh;
            awaitingFirstFrame = !options.cale();
        }
        fresh.dial(attempt.request()).whenComplete((socket, failure) -> {
            if (failure != null) {
                onDialFailed(number, dialer.explain(failure));
            }
        });
    }

    private void enter(State next, Duration limit) {
        state = next;
        deadline = now() + limit.toNanos();
    }

    private synchronized void onDialFailed(long number, Dialer.Failure failure) {
        if (!isDialing(number)) {
            return;
        }
        LOG.debug(() -> dialer.cannotConnect(failure.reason()));
        closeConnection(SessionEnd.LOST);
        if (mayRetry() && dialer.retriesAfter(failure)) {
            events.onRetry(failure.exception());
            pause();
        } else {
            finish(new SessionEnd(SessionEnd.Cause.LOST, CloseCode.LOST, failure.reason()), failure.exception());
        }
    }

    private boolean mayRetry() {
        return everOpen || options.retriesFirstAttempt();
    }

    synchronized void onUpgraded(ClientConnection from) {
        if (connection == from) {
            state = State.GREETING;
            if (!options.cale() && !frames.mayResume()) {
                enter(State.GREETING, GREETING_WAIT);
            }
        }
    }

    synchronized void onSecured(ClientConnection from) {
        if (connection == from) {
            open(from, false);
        }
    }

    void onProgress() {
        heartbeat.heard();
    }

    synchronized void onFrame(ClientConnection from, Frame frame) throws BadFrameException {
        if (connection != from) {
            return;
        }
        heartbeat.heard();
        if (awaitingFirstFrame) {
            awaitingFirstFrame = false;
            Optional<String> token = ServerFrameHandler.sessionToken(frame);
            boolean resumed = frames.begin(token);
            if (state == State.GREETING) {
                open(from, resumed);
            }
            if (token.isPresent()) {
                return;
            }
        }
        if (frame instanceof Frame.Bye bye) {
            SessionEnd end = SessionEnd.ofLink(CloseCode.GOODBYE, bye.reason());
            from.acknowledge(bye, end);
            onLinkEnded(from, end);
        } else {
            frames.onFrame(frame);
        }
    }

    private void open(ClientConnection ready, boolean resumed) {
        state = State.OPEN;
        openedAt = now();
        heartbeat.reset(openedAt);
        events.onConnected(resumed);
        if (everOpen && !resumed) {
            // The old session may or may not have received the written messages, so resending could deliver them twice.
            outbox.abandonWritten();
        }
        if (everOpen) {
            events.onReconnected(resumed);
        }
        outbox.attach(ready);
        streams.linkOpened();
        if (!everOpen) {
            everOpen = true;
            opened.complete(null);
        }
    }

    /** Closes the client for good after bad input, because the server would send the same again after a reconnect. */
    synchronized void onBadInput(ClientConnection from, SessionEnd end) {
        if (connection == from) {
            finish(end);
        }
    }

    synchronized void onLinkEnded(ClientConnection from, SessionEnd end) {
        if (connection != from) {
            return;
        }
        boolean wasOpen = state == State.OPEN;
        Duration uptime = Duration.ofNanos(wasOpen ? now() - openedAt : 0);
        if (!mayRetry() || state == State.CLOSING || !dialer.retriesAfter(end, uptime)) {
            finish(end);
            return;
        }
        closeConnection(end);
        // Streams end only with a link that was open. Those begun during a failed attempt go on waiting for a link.
        if (wasOpen) {
            streams.linkLost();
            events.onDisconnected(end);
        } else {
            events.onRetry(failureOf(end));
        }
        pause();
    }

    /** Drops the link without a goodbye, so that the server keeps the session for a resume. */
    private void dropLink(ClientConnection lost, String reason) {
        onLinkEnded(lost, new SessionEnd(SessionEnd.Cause.LOST, CloseCode.LOST, reason));
    }

    private void pause() {
        state = State.PAUSING;
        long last = attempts;
        runtime.timers.after(dialer.nextPause(), () -> endPause(last));
    }

    /** Starts the next attempt, unless {@code reconnectNow()} has already done so and this timer is out of date. */
    private synchronized void endPause(long afterAttempt) {
        if (attempts == afterAttempt) {
            beginAttempt();
        }
    }

    private CompletionStage<Void> closeConnection(SessionEnd end) {
        ClientConnection old = connection;
        if (old == null) {
            return CompletableFuture.completedFuture(null);
        }
        connection = null;
        outbox.detach(old);
        return old.close(end);
    }

    private void tick(long now) {
        outbox.tick(now);
        streams.tick(now);
        events.tick(now, isConnected());
        applyDeadlines(now);
    }

    private synchronized void applyDeadlines(long now) {
        ClientConnection current = connection;
        if (current == null) {
            if (state == State.DIALING && now - deadline >= 0) {
                onDialFailed(attempts, dialer.failure("no token came in time", null));
            }
        } else if (state == State.OPEN) {
            if (!heartbeat.tick(now)) {
                dropLink(current, SessionEnd.SILENT.reason());
            }
        } else if (now - deadline >= 0) {
            if (state == State.CLOSING) {
                finish(BY_CLIENT);
            } else if (state == State.GREETING && !options.cale()) {
                open(current, false);
            } else {
                dropLink(current, "no answer within " + options.connectTimeout().toMillis() + " ms");
            }
        }
    }

    @Override
    public void onWritabilityChanged() {}

    /** Nothing needs scheduling, because the runtime ticks every client ten times a second. */
    @Override
    public void onDeadline(long time) {}

    // The outbox may call the next two methods while the lock of PendingCalls is held. Taking this object's lock then
    // could deadlock, so they hand their work to a worker.

    @Override
    public void onDrained() {
        runtime.workers.execute(() -> finish(BY_CLIENT));
    }

    @Override
    public void onTrouble(SessionEnd end) {
        ClientConnection current = connection;
        if (current != null) {
            runtime.workers.execute(() -> dropLink(current, end.reason()));
        }
    }

    synchronized CompletableFuture<Void> close() {
        if (state == State.OPEN) {
            enter(State.CLOSING, ClientOptions.CLOSE_TIMEOUT);
            outbox.seal();
        } else if (state != State.CLOSING) {
            finish(BY_CLIENT);
        }
        return closed;
    }

    private void finish(SessionEnd end) {
        finish(end, failureOf(end));
    }

    private ClientException failureOf(SessionEnd end) {
        return new ClientException(dialer.cannotConnect(end.reason() + " (" + end.code() + ")"), null);
    }

    private synchronized void finish(SessionEnd end, ClientException ifNeverOpen) {
        if (state == State.CLOSED) {
            return;
        }
        state = State.CLOSED;
        outbox.close();
        streams.close();
        closeConnection(end).thenRun(() -> closed.complete(null));
        if (everOpen) {
            events.onClosed(end);
        } else {
            events.closeCalls();
            opened.completeExceptionally(ifNeverOpen);
        }
        runtime.release(tickTask);
    }
}
