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

/** One Cryo WebSocket: its opening, and the step between its bytes and its session's frames. */
final class CryoConnection extends LinkWriter implements FrameListener {
    /** Node clients lose a frame that arrives with the 101, so nothing is sent until the client is seen to listen. */
    private static final Duration LISTENER_WAIT = Duration.ofSeconds(1);

    private final PendingSession pending;

    /** Orders the steps of the opening, which the reader and a timer both take. No close ever waits for it. */
    private final Object opening = new Object();

    private volatile Timers.@Nullable Cancellable listenerWait;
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
            CaleHandshake running = handshake;
            CryoHandler joined = handler;
            if (running != null) {
                writeFrames(List.of(running.hello()));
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
            writeOpening(frames.stream().map(current::encode).toList());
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

    /** Writes bytes that are not in the outbox, between two of its batches. Only for an unencrypted connection. */
    void writeRaw(List<WireMessage> messages) {
        writeOpening(messages);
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
        CaleHandshake running = handshake;
        CryoHandler joined = handler;
        if (!(received instanceof ReceivedFrame.Parsed parsed)) {
            failOnBadFrame(((ReceivedFrame.Malformed) received).reason());
            return;
        }
        try {
            if (running != null) {
                continueHandshake(running, parsed.frame());
            } else if (joined != null) {
                joined.onFrame(this, parsed.frame(), parsed.size());
            }
        } catch (BadFrameException bad) {
            failOnBadFrame(String.valueOf(bad.getMessage()));
        }
    }

    private void failOnBadFrame(String reason) {
        fail(handshake != null ? handshakeFailure(reason) : SessionEnd.badInput(reason));
    }

    private void continueHandshake(CaleHandshake running, Frame frame) throws BadFrameException {
        Optional<CaleCipher> agreed = running.onFrame(frame, reply -> writeFrames(List.of(reply)));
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
            for (Frame early : running.earlyFrames()) {
                joined.onFrame(this, early, plain.sizeOf(early));
            }
            // The link may have ended while there was no session to tell.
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
        return new SessionEnd(SessionEnd.Cause.BAD_INPUT, CloseCode.CALE_FAILURE, reason);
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
            hangUp(null, end.code(), end.reason());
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

    /** Encrypts only now, so that counters leave in order whatever overtook what in the outbox. */
    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return codec.encode(OutgoingFrame.frameOf(message));
    }

    void close(@Nullable Frame farewell, SessionEnd end) {
        hangUp(farewell == null ? null : codec.dialect().encode(farewell), end.code(), end.reason());
    }
}
