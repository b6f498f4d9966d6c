package io.cryo.internal.cryo;

import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.PendingHandshakes;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.cryo.cale.CaleCipher;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.FrameCodec;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.cryo.frame.ReceivedFrame;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.LinkWriter;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One WebSocket connection of a Cryo client. It waits until the client is listening, runs the CALE handshake if there
 * is one, and opens or resumes the session. From then on it decodes incoming frames for the {@link CryoHandler} and
 * encodes the outbox's messages.
 */
final class CryoConnection extends LinkWriter implements FrameListener {
    /**
     * How long to wait for a sign that the client is listening. Node.js clients lose a frame that arrives together with
     * the 101 response, so nothing is sent until a pong or a frame has come, or this time has passed.
     */
    private static final Duration LISTENER_WAIT = Duration.ofSeconds(1);

    private final PendingSession pending;

    /**
     * The lock for the steps of the opening, which both the reading thread and the timer take. Closing never takes it.
     */
    private final Object opening = new Object();

    /** The timer for {@link #LISTENER_WAIT}; null once the client counts as listening. */
    private volatile Timers.@Nullable Cancellable listenerWait;
    /** This connection's place among the handshakes in progress, whose number and time are limited. */
    private volatile PendingHandshakes.@Nullable Handshake counted;

    private volatile @Nullable CaleHandshake handshake;
    private volatile ConnectionCodec codec;
    private volatile @Nullable CryoHandler handler;
    private volatile boolean failed;

    private CryoConnection(Link link, PendingSession pending) {
        super(
                link,
                pending.context().server().timers(),
                pending.context().limits().closeTimeout());
        this.pending = pending;
        codec = new ConnectionCodec(pending.client().codec());
    }

    static CryoConnection open(Link link, PendingSession pending) {
        CryoConnection connection = new CryoConnection(link, pending);
        connection.begin();
        return connection;
    }

    private void begin() {
        synchronized (opening) {
            if (pending.encrypted()) {
                beginHandshake();
            } else {
                joinSession();
            }
            if (!failed) {
                link().ping();
                listenerWait = pending.context().server().timers().after(LISTENER_WAIT, this::onClientListening);
            }
        }
    }

    private void beginHandshake() {
        Authenticator authenticator = pending.context().server().authenticator();
        counted = authenticator
                .handshakes()
                .begin(
                        authenticator.handshakeTimeout(),
                        () -> fail(handshakeFailure("the CALE handshake did not finish in time")))
                .orElse(null);
        if (counted == null) {
            refuse(RefusalReason.TOO_MANY_HANDSHAKES);
        } else {
            handshake = new CaleHandshake(pending.context().cale() == CryoContext.CaleMode.REQUIRED);
        }
    }

    private void joinSession() {
        handler = pending.join(this, this::refuse).orElse(null);
    }

    private void refuse(RefusalReason refusal) {
        pending.context().server().authenticator().count(refusal, pending.request());
        int code = refusal.isRetryable() ? CloseCode.SERVER_FAULT : CloseCode.CLIENT_FAULT;
        fail(new SessionEnd(SessionEnd.Cause.SERVER_FAULT, code, refusal.message()));
    }

    private void onClientListening() {
        synchronized (opening) {
            Timers.Cancellable wait = listenerWait;
            if (wait == null) {
                return;
            }
            wait.cancel();
            CaleHandshake cale = handshake;
            CryoHandler joined = handler;
            if (cale != null) {
                writeFrames(List.of(cale.hello()));
            } else if (joined != null) {
                writeFrames(joined.openingFrames());
                joined.startWriting(this);
            }
            listenerWait = null;
        }
    }

    private void writeFrames(List<Frame> frames) {
        ConnectionCodec current = codec;
        if (link() instanceof FrameLink framing && !frames.isEmpty()) {
            List<FrameToSend> toSend = frames.stream()
                    .map(frame -> new FrameToSend(frame, current))
                    .toList();
            submit(done -> framing.writeFrames(toSend, done), written -> {});
        } else {
            writeDirectly(frames.stream().map(current::encode).toList());
        }
    }

    @Override
    public long write(List<OutgoingMessage> batch, WriteCallback callback) {
        if (!(link() instanceof FrameLink framing)) {
            return super.write(batch, callback);
        }
        ConnectionCodec current = codec;
        List<FrameToSend> frames = new ArrayList<>(batch.size());
        long bytes = 0;
        for (OutgoingMessage entry : batch) {
            Frame frame = OutgoingFrame.frameOf(entry);
            bytes += current.sizeOf(frame);
            frames.add(new FrameToSend(frame, current));
        }
        submit(done -> framing.writeFrames(frames, done), callback);
        return bytes;
    }

    @Override
    public void onPong() {
        onClientListening();
    }

    @Override
    public void onText(String message) {
        fail(SessionEnd.badInput("Cryo frames are binary WebSocket messages, not text"));
    }

    @Override
    public void onPartial(int heldBytes) {
        CryoHandler joined = handler;
        if (joined != null) {
            joined.onPartial(this, heldBytes);
        } else if (heldBytes > CaleHandshake.MAX_EARLY_BYTES + FrameCodec.MAX_OVERHEAD) {
            fail(handshakeFailure("too much was sent before the CALE handshake was done"));
        }
    }

    @Override
    public ConnectionCodec codec() {
        return codec;
    }

    @Override
    public void onFrame(ReceivedFrame received) {
        if (listenerWait != null) {
            onClientListening();
        }
        if (failed) {
            return;
        }
        CaleHandshake cale = handshake;
        CryoHandler joined = handler;
        try {
            Frame frame = received.frame();
            if (cale != null) {
                continueHandshake(cale, frame);
            } else if (joined != null) {
                joined.onFrame(this, frame, received.size());
            }
        } catch (BadFrameException bad) {
            String reason = String.valueOf(bad.getMessage());
            fail(handshake != null ? handshakeFailure(reason) : SessionEnd.badInput(reason));
        }
    }

    private void continueHandshake(CaleHandshake cale, Frame frame) throws BadFrameException {
        Optional<CaleCipher> agreed = cale.onFrame(frame, reply -> writeFrames(List.of(reply)));
        if (agreed.isEmpty() || !endHandshake()) {
            return;
        }
        ConnectionCodec plain = codec;
        codec = plain.secured(agreed.get());
        handshake = null;
        joinSession();
        CryoHandler joined = handler;
        if (joined != null) {
            joined.startWriting(this);
            for (Frame early : cale.earlyFrames()) {
                joined.onFrame(this, early, plain.sizeOf(early));
            }
            // The link may have closed before the session existed, in which case the session has not been told.
            if (failed) {
                joined.onLinkEnded(this, SessionEnd.LOST);
            }
        }
    }

    private boolean endHandshake() {
        PendingHandshakes.Handshake started = counted;
        return started != null && started.end();
    }

    private static SessionEnd handshakeFailure(String reason) {
        return SessionEnd.badInput(CloseCode.CALE_FAILURE, reason);
    }

    private void fail(SessionEnd end) {
        failed = true;
        CryoHandler joined = handler;
        if (joined != null) {
            joined.onBadInput(this, end);
        } else {
            if (end.cause() != SessionEnd.Cause.SERVER_FAULT) {
                String reason =
                        "its handshake ended with " + end.reason() + "; see cryo.cale and cryo.handshake-timeout";
                pending.context().server().authenticator().logRefusal("handshake", pending.request(), reason);
            }
            endWithoutSession(end);
            closeLink(null, end.code(), end.reason());
        }
    }

    @Override
    protected void onLinkEnded(SessionEnd end) {
        failed = true;
        CryoHandler joined = handler;
        if (joined != null) {
            joined.onLinkEnded(this, end);
        } else {
            endWithoutSession(end);
        }
    }

    private void endWithoutSession(SessionEnd end) {
        endHandshake();
        if (codec.isSecured() || CryoHandler.isFinal(end)) {
            pending.context().endedSids().add(pending.client().sid());
        }
    }

    /**
     * Encrypts only when a message is written. Control frames overtake others in the outbox, and the cipher's counters
     * must be sent in order.
     */
    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return codec.encode(OutgoingFrame.frameOf(message));
    }

    void close(@Nullable Frame goodbye, SessionEnd end) {
        closeLink(goodbye == null ? null : codec.dialect().encode(goodbye), end.code(), end.reason());
    }
}
