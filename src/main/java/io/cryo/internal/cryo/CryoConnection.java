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

    private final PendingSession arrival;

    /** Orders the steps of the opening, which the reader and a timer both take. No close ever waits for it. */
    private final Object opening = new Object();

    private volatile Timers.@Nullable Cancellable listenerWait;
    private volatile PendingHandshakes.@Nullable Handshake counted;
    private volatile @Nullable CaleHandshake handshake;
    private volatile ConnectionCodec codec;
    private volatile @Nullable CryoHandler peer;
    private volatile boolean failed;

    private CryoConnection(Link link, PendingSession arrival) {
        super(
                link,
                arrival.context().server().timers(),
                arrival.context().limits().closeTimeout());
        this.arrival = arrival;
        codec = new ConnectionCodec(arrival.applicant().codec());
    }

    static CryoConnection open(Link link, PendingSession arrival) {
        CryoConnection connection = new CryoConnection(link, arrival);
        connection.begin();
        return connection;
    }

    private void begin() {
        synchronized (opening) {
            if (arrival.encrypted()) {
                beginHandshake();
            } else {
                joinSession();
            }
            if (!failed) {
                link().ping();
                listenerWait = arrival.context().server().timers().after(LISTENER_WAIT, this::onClientListening);
            }
        }
    }

    private void beginHandshake() {
        Authenticator authenticator = arrival.context().server().authenticator();
        counted = authenticator
                .handshakes()
                .begin(
                        authenticator.handshakeTimeout(),
                        () -> fail(handshakeFailure("the CALE handshake did not finish in time")))
                .orElse(null);
        if (counted == null) {
            refuse(RefusalReason.TOO_MANY_HANDSHAKES);
        } else {
            handshake = new CaleHandshake(arrival.context().cale() == CryoContext.CaleMode.REQUIRED);
        }
    }

    private void joinSession() {
        peer = arrival.join(this, this::refuse).orElse(null);
    }

    private void refuse(RefusalReason refusal) {
        arrival.context().server().authenticator().count(refusal, arrival.request());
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
            CaleHandshake pending = handshake;
            CryoHandler joined = peer;
            if (pending != null) {
                writeFrames(List.of(pending.hello()));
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
        CryoHandler joined = peer;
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
        CaleHandshake pending = handshake;
        CryoHandler joined = peer;
        if (!(received instanceof ReceivedFrame.Parsed parsed)) {
            failOnBadFrame(((ReceivedFrame.Malformed) received).reason());
            return;
        }
        try {
            if (pending != null) {
                continueHandshake(pending, parsed.frame());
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

    private void continueHandshake(CaleHandshake pending, Frame frame) throws BadFrameException {
        Optional<CaleCipher> agreed = pending.onFrame(frame, reply -> writeFrames(List.of(reply)));
        if (agreed.isEmpty() || !endHandshake()) {
            return;
        }
        ConnectionCodec plain = codec;
        codec = plain.secured(agreed.get());
        handshake = null;
        joinSession();
        CryoHandler joined = peer;
        if (joined != null) {
            joined.startWriting(this);
            for (Frame early : pending.earlyFrames()) {
                joined.onFrame(this, early, plain.sizeOf(early));
            }
            // The link may have ended while there was no session to tell.
            if (failed) {
                joined.onLinkEnded(this, SessionEnd.LOST);
            }
        }
    }

    private boolean endHandshake() {
        PendingHandshakes.Handshake running = counted;
        return running != null && running.end();
    }

    private static SessionEnd handshakeFailure(String reason) {
        return new SessionEnd(SessionEnd.Cause.BAD_INPUT, CloseCode.CALE_FAILURE, reason);
    }

    private void fail(SessionEnd closure) {
        failed = true;
        CryoHandler joined = peer;
        if (joined != null) {
            joined.onBadInput(this, closure);
        } else {
            if (closure.cause() != SessionEnd.Cause.SERVER_FAULT) {
                String reason =
                        "its handshake ended with " + closure.reason() + "; see cryo.cale and cryo.handshake-timeout";
                arrival.context().server().authenticator().logRefusal("handshake", arrival.request(), reason);
            }
            endWithoutSession(closure);
            hangUp(null, closure.code(), closure.reason());
        }
    }

    @Override
    protected void onLinkEnded(SessionEnd closure) {
        failed = true;
        CryoHandler joined = peer;
        if (joined != null) {
            joined.onLinkEnded(this, closure);
        } else {
            endWithoutSession(closure);
        }
    }

    private void endWithoutSession(SessionEnd closure) {
        endHandshake();
        if (codec.isSecured() || CryoHandler.isFinal(closure)) {
            arrival.context().endedSids().add(arrival.applicant().sid());
        }
    }

    /** Encrypts only now, so that counters leave in order whatever overtook what in the outbox. */
    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return codec.encode(OutgoingFrame.frameOf(message));
    }

    void close(@Nullable Frame farewell, SessionEnd closure) {
        hangUp(farewell == null ? null : codec.dialect().encode(farewell), closure.code(), closure.reason());
    }
}
