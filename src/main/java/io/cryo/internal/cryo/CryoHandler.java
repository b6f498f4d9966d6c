package io.cryo.internal.cryo;

import io.cryo.Protocol;
import io.cryo.StreamReceived;
import io.cryo.StreamSender;
import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.LiteralText;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.cryo.stream.StreamReader;
import io.cryo.internal.session.ProtocolHandler;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.SessionSettings;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.Payload;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The Cryo side of one session, which may outlive its connection and go on over another. */
final class CryoHandler implements ProtocolHandler {
    /** How a link ends that nobody meant to end. Existing clients send 4002 after a socket error. */
    private static final Set<Integer> ACCIDENTS =
            Set.of(CloseCode.LOST, CloseCode.INTERNAL_ERROR, CloseCode.SERVER_FAULT);
    /** How the two sides find out that only one of them uses CALE. */
    private static final Set<Integer> CALE_FAULTS =
            Set.of(CloseCode.PROTOCOL_ERROR, CloseCode.CALE_MISMATCH, CloseCode.CALE_FAILURE);

    private final Session session;
    private final CryoContext context;
    private final ClientParameters applicant;
    private final boolean encrypted;
    private final boolean resumable;
    /** Tells this session from an earlier one under the same id. It is no secret. */
    private final long instance = ThreadLocalRandom.current().nextLong();

    private final Heartbeat heartbeat;
    private final DialectCheck dialect;
    private final @Nullable SessionStreams streams;
    /** Its lock keeps an old connection's last frames apart from a new one's first. No close ever waits for it. */
    private final ClientFrameHandler inbound;

    // Written under this lock.
    /** Null while the session waits to be resumed, and after its end. */
    private volatile @Nullable CryoConnection connection;

    private SessionEnd lostBy = SessionEnd.LOST;
    private long resumeDeadline;
    private boolean ended;

    CryoHandler(Session session, PendingSession arrival, CryoConnection connection) {
        this.session = session;
        this.connection = connection;
        context = arrival.context();
        applicant = arrival.applicant();
        encrypted = arrival.encrypted();
        resumable = !encrypted && !context.resumeWindow().isZero();
        SessionSettings limits = context.limits();
        boolean camp = applicant.protocol() == Protocol.CAMP;
        heartbeat = new Heartbeat(session.outbox(), session.readWindow(), limits.keepAliveInterval(), camp, now());
        streams = applicant.isCryo2()
                ? null
                : new SessionStreams(context.streams(), camp, session.outbox(), session.readWindow(), this::announce);
        dialect = new DialectCheck(applicant, arrival.request(), streams);
        inbound = new ClientFrameHandler(session, heartbeat, streams, limits.maxMessageSize());
        if (encrypted || !applicant.isCryo2()) {
            session.outbox().skipNumber();
        }
        if (resumable) {
            // Long enough for a silently dead link to be noticed, and for the client to come back.
            session.outbox()
                    .retainUntilAcknowledged(limits.ackTimeout()
                            .plus(limits.keepAliveInterval().multipliedBy(2))
                            .plus(limits.writeTimeout())
                            .plus(context.resumeWindow()));
        }
    }

    private long now() {
        return context.server().timers().nanos();
    }

    private void announce(StreamReader stream) {
        session.receive(stream.name().length(), null, () -> {
            session.fire(new StreamReceived(session, stream));
            stream.cancelUnlessTaken();
        });
    }

    /** What a plain connection sends ahead of the outbox. */
    List<Frame> openingFrames() {
        List<Frame> frames = new ArrayList<>(2);
        if (!applicant.clientId().isEmpty()) {
            frames.add(new Frame.ErrorText(AckNumbers.NONE, Notices.session(Long.toHexString(instance))));
        }
        if (!applicant.isCryo2()) {
            frames.add(Frame.EndpointInfo.OURS);
        }
        return frames;
    }

    void startWriting(CryoConnection ready) {
        synchronized (inbound) {
            if (connection == ready) {
                session.outbox().attach(ready);
                if (streams != null) {
                    streams.linkOpened();
                }
            }
        }
    }

    void onFrame(CryoConnection from, Frame frame, int wireBytes) throws BadFrameException {
        synchronized (inbound) {
            if (connection == from) {
                heartbeat.heard();
                session.countBytesIn(wireBytes);
                Optional<SessionEnd> otherDialect = dialect.inspect(frame);
                if (otherDialect.isPresent()) {
                    session.close(otherDialect.get());
                    return;
                }
                inbound.onFrame(frame);
            }
        }
    }

    void onPartial(CryoConnection from, int heldBytes) {
        if (connection == from) {
            heartbeat.heard();
            session.holdPartial(heldBytes);
        }
    }

    void onBadInput(CryoConnection from, SessionEnd closure) {
        if (connection == from) {
            session.close(dialect.explain(closure));
        }
    }

    void onLinkEnded(CryoConnection from, SessionEnd closure) {
        if (connection == from && !(ACCIDENTS.contains(closure.code()) && suspend(from, closure))) {
            session.close(closure);
        }
    }

    @Override
    public void onWriteStalled(Session stalled) {
        giveUpLink(SessionEnd.WRITE_STALLED);
    }

    private void giveUpLink(SessionEnd closure) {
        CryoConnection current = connection;
        if (current != null && !suspend(current, closure)) {
            session.close(closure);
        }
    }

    /** Lets go of the connection but not of the session, and says whether the session can go on like that. */
    private boolean suspend(CryoConnection lost, SessionEnd closure) {
        if (!resumable || !session.isOpen()) {
            return false;
        }
        synchronized (inbound) {
            synchronized (this) {
                if (connection != lost) {
                    return true;
                }
                lostBy = closure;
                resumeDeadline = now() + context.resumeWindow().toNanos();
                connection = null;
            }
            release(lost, closure);
        }
        return true;
    }

    /** Moves the session to a new connection, and says whether it could. */
    boolean resume(ClientParameters returning, CryoConnection fresh) {
        if (!resumable
                || session.outbox().hasGivenUpOnMessage()
                || returning.protocol() != applicant.protocol()
                || !returning.clientId().equals(applicant.clientId())) {
            return false;
        }
        synchronized (inbound) {
            CryoConnection former;
            synchronized (this) {
                if (ended) {
                    return false;
                }
                former = connection;
                heartbeat.reset(now());
                connection = fresh;
            }
            if (former != null) {
                release(former, SessionEnd.REPLACED);
            }
            // Only our own clients resend. Another's low number is a new client object's, and must be delivered.
            if (!applicant.clientId().isEmpty()) {
                inbound.expectRepeats();
            }
        }
        return true;
    }

    private void release(CryoConnection old, SessionEnd closure) {
        session.holdPartial(0);
        if (streams != null) {
            streams.linkLost();
        }
        session.outbox().detach(old);
        old.close(null, closure);
    }

    @Override
    public void tick(long now) {
        if (streams != null) {
            streams.tick(now);
        }
        CryoConnection current = connection;
        if (current == null) {
            resumeOverdue(now).ifPresent(session::close);
        } else if (streams != null && dialect.isDoubtful()) {
            if (heartbeat.isDue(now) || streams.hasWaiting()) {
                dialect.probe(current, now);
            }
        } else if (!heartbeat.tick(now)) {
            giveUpLink(SessionEnd.SILENT);
        }
    }

    private synchronized Optional<SessionEnd> resumeOverdue(long now) {
        if (connection != null || ended || (session.isOpen() && now - resumeDeadline < 0)) {
            return Optional.empty();
        }
        ended = true;
        return Optional.of(lostBy);
    }

    @Override
    public void onEnd(SessionEnd closure) {
        CryoConnection last;
        synchronized (this) {
            ended = true;
            last = connection;
            connection = null;
        }
        if (encrypted || isFinal(closure)) {
            context.endedSids().add(applicant.sid());
        }
        if (streams != null) {
            streams.close();
        }
        if (last != null) {
            last.close(farewell(closure), closure);
        }
    }

    /** Clients answer a goodbye with 4000 and stay away, so it is said only where that is meant. */
    private @Nullable Frame farewell(SessionEnd closure) {
        if (inbound.byeAck() != null) {
            return inbound.byeAck();
        }
        return applicant.isCryo2() || closure.code() != CloseCode.GOODBYE
                ? null
                : new Frame.Bye(AckNumbers.NONE, closure.reason());
    }

    /** Whether a client that came back after this would only loop, or undo a deliberate close. */
    static boolean isFinal(SessionEnd closure) {
        return closure.cause() == SessionEnd.Cause.APPLICATION
                || (closure.cause() == SessionEnd.Cause.CLIENT && closure.code() == CloseCode.GOODBYE)
                || CALE_FAULTS.contains(closure.code());
    }

    @Override
    public Optional<Link> inboundLink() {
        return Optional.ofNullable(connection).map(CryoConnection::link);
    }

    @Override
    public Optional<String> clientId() {
        return Optional.of(applicant.clientId()).filter(id -> !id.isEmpty());
    }

    @Override
    public boolean isEncrypted() {
        return encrypted;
    }

    @Override
    public Optional<OutgoingMessage> message(QueuePolicy lane, Payload payload) {
        return Optional.of(OutgoingFrame.data(lane, payload));
    }

    @Override
    public Payload literal(Payload payload) {
        return applicant.clientId().isEmpty() ? payload : LiteralText.escape(payload);
    }

    @Override
    public Optional<OutgoingMessage> error(QueuePolicy lane, String text) {
        OutgoingMessage error = OutgoingFrame.error(lane, text);
        return Optional.of(resumable ? error.impliedByLaterAck() : error);
    }

    @Override
    public boolean ping(SendCallback receipt) {
        heartbeat.ping(receipt);
        return true;
    }

    @Override
    public Optional<StreamSender> streams() {
        return Optional.ofNullable(streams);
    }

    @Override
    public long heldBytes() {
        return streams == null ? 0 : streams.heldBytes();
    }
}
