package io.cryo.internal.cryo;

import io.cryo.Protocol;
import io.cryo.StreamReceived;
import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.cryo.stream.StreamReader;
import io.cryo.internal.session.PlainMessaging;
import io.cryo.internal.session.ProtocolHandler;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.SessionSettings;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The {@link ProtocolHandler} of a Cryo session. It passes the client's frames on, drives the heartbeat and the
 * streams, and, if resuming is enabled, keeps the session after a lost connection until the client returns on a new
 * one.
 */
final class CryoHandler implements ProtocolHandler {
    /** The close codes of a connection that ended by accident. Existing clients send 4002 after a socket error. */
    private static final Set<Integer> RESUMABLE_CODES =
            Set.of(CloseCode.LOST, CloseCode.INTERNAL_ERROR, CloseCode.SERVER_FAULT);
    /** The close codes that a client or this server sends when only one of them uses CALE. */
    private static final Set<Integer> CALE_ERROR_CODES =
            Set.of(CloseCode.PROTOCOL_ERROR, CloseCode.CALE_MISMATCH, CloseCode.CALE_FAILURE);

    private final Session session;
    private final CryoContext context;
    private final ClientParameters client;
    private final boolean encrypted;
    private final boolean resumable;
    /**
     * A random number by which a client tells this session from an earlier one with the same id. It is not a secret.
     */
    private final long instance = ThreadLocalRandom.current().nextLong();

    private final Heartbeat heartbeat;
    private final DialectCheck dialectCheck;
    private final @Nullable SessionStreams streams;
    private final CryoMessaging messaging;
    /**
     * Also serves as the lock that keeps an old connection's last frames from interleaving with a new connection's
     * first. Closing the session never takes that lock.
     */
    private final ClientFrameHandler frames;

    // Written under this lock.
    /** Null while the session waits to be resumed, and after its end. */
    private volatile @Nullable CryoConnection connection;

    private SessionEnd lostBy = SessionEnd.LOST;
    private long resumeDeadline;
    private boolean ended;

    CryoHandler(Session session, PendingSession pending, CryoConnection connection) {
        this.session = session;
        this.connection = connection;
        context = pending.context();
        client = pending.client();
        encrypted = pending.encrypted();
        resumable = !encrypted && !context.resumeWindow().isZero();
        SessionSettings limits = context.limits();
        boolean camp = client.protocol() == Protocol.CAMP;
        heartbeat = new Heartbeat(session.outbox(), session.readWindow(), limits.keepAliveInterval(), camp, now());
        streams = client.isCryo2()
                ? null
                : new SessionStreams(
                        context.streams(),
                        camp,
                        session.outbox(),
                        session.readWindow(),
                        this::onStream,
                        session::tickAt);
        messaging = new CryoMessaging(client, resumable, heartbeat, streams);
        dialectCheck = new DialectCheck(client, pending.request(), streams);
        frames = new ClientFrameHandler(session, heartbeat, streams, limits.maxMessageSize());
        if (encrypted || !client.isCryo2()) {
            session.outbox().skipNumber();
        }
        if (resumable) {
            // Messages are kept long enough for a dead link to be noticed and for the client to reconnect.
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

    private void onStream(StreamReader stream) {
        session.receive(stream.name().length(), null, () -> {
            session.fire(new StreamReceived(session, stream));
            stream.cancelUnlessTaken();
        });
    }

    /** The frames that an unencrypted connection writes before anything from the outbox. */
    List<Frame> openingFrames() {
        List<Frame> opening = new ArrayList<>(2);
        if (!client.clientId().isEmpty()) {
            opening.add(new Frame.ErrorText(AckNumbers.NONE, Notices.session(Long.toHexString(instance))));
        }
        if (!client.isCryo2()) {
            opening.add(Frame.EndpointInfo.OURS);
        }
        return opening;
    }

    void startWriting(CryoConnection ready) {
        synchronized (frames) {
            if (connection == ready) {
                session.outbox().attach(ready);
                if (streams != null) {
                    streams.linkOpened();
                }
            }
        }
    }

    void onFrame(CryoConnection from, Frame frame, int size) throws BadFrameException {
        synchronized (frames) {
            if (connection == from) {
                heartbeat.heard();
                session.countBytesIn(size);
                Optional<SessionEnd> otherDialect = dialectCheck.inspect(frame);
                if (otherDialect.isPresent()) {
                    session.close(otherDialect.get());
                    return;
                }
                frames.onFrame(frame);
            }
        }
    }

    void onPartial(CryoConnection from, int heldBytes) {
        if (connection == from) {
            heartbeat.heard();
            session.setPartialBytes(heldBytes);
        }
    }

    void onBadInput(CryoConnection from, SessionEnd end) {
        if (connection == from) {
            session.close(dialectCheck.explain(end));
        }
    }

    void onLinkEnded(CryoConnection from, SessionEnd end) {
        if (connection == from && !(RESUMABLE_CODES.contains(end.code()) && suspend(from, end))) {
            session.close(end);
        }
    }

    @Override
    public void onWriteStalled(Session stalled) {
        suspendOrClose(SessionEnd.WRITE_STALLED);
    }

    private void suspendOrClose(SessionEnd end) {
        CryoConnection current = connection;
        if (current != null && !suspend(current, end)) {
            session.close(end);
        }
    }

    /**
     * Closes the connection but keeps the session, for its client to resume. Returns false if the session cannot
     * resume.
     */
    private boolean suspend(CryoConnection lost, SessionEnd end) {
        if (!resumable || !session.isOpen()) {
            return false;
        }
        synchronized (frames) {
            synchronized (this) {
                if (connection != lost) {
                    return true;
                }
                lostBy = end;
                resumeDeadline = now() + context.resumeWindow().toNanos();
                connection = null;
            }
            closeConnection(lost, end);
        }
        session.tickSoon();
        return true;
    }

    /** Moves the session to a new connection, and says whether it could. */
    boolean resume(ClientParameters returning, CryoConnection newConnection) {
        if (!resumable
                || session.outbox().hasGivenUpOnMessage()
                || returning.protocol() != client.protocol()
                || !returning.clientId().equals(client.clientId())) {
            return false;
        }
        synchronized (frames) {
            CryoConnection former;
            synchronized (this) {
                if (ended) {
                    return false;
                }
                former = connection;
                heartbeat.reset(now());
                connection = newConnection;
            }
            if (former != null) {
                closeConnection(former, SessionEnd.REPLACED);
            }
            // Only this project's clients resend messages. From any other client, a low number means that the
            // application made a new client object, and its messages must be delivered.
            if (!client.clientId().isEmpty()) {
                frames.onNewLink(true);
            }
        }
        session.tickSoon();
        return true;
    }

    private void closeConnection(CryoConnection old, SessionEnd end) {
        session.setPartialBytes(0);
        if (streams != null) {
            streams.linkLost();
        }
        session.outbox().detach(old);
        old.close(null, end);
    }

    @Override
    public void tick(long now) {
        if (streams != null) {
            streams.tick(now);
        }
        CryoConnection current = connection;
        if (current == null) {
            resumeOverdue(now).ifPresent(session::close);
            return;
        }
        if (streams != null && dialectCheck.isDoubtful()) {
            if (heartbeat.isDue(now) || streams.hasWaiting()) {
                dialectCheck.probe(current, now);
            }
        } else if (!heartbeat.tick(now)) {
            suspendOrClose(SessionEnd.SILENT);
        }
        session.tickAt(heartbeat.dueAt());
    }

    /** For a session without a connection: returns why it ends, if its client can no longer resume it. */
    private synchronized Optional<SessionEnd> resumeOverdue(long now) {
        if (connection != null || ended) {
            return Optional.empty();
        }
        if (session.isOpen() && now - resumeDeadline < 0) {
            session.tickAt(resumeDeadline);
            return Optional.empty();
        }
        ended = true;
        return Optional.of(lostBy);
    }

    @Override
    public void onEnd(SessionEnd end) {
        CryoConnection last;
        synchronized (this) {
            ended = true;
            last = connection;
            connection = null;
        }
        if (encrypted || isFinal(end)) {
            context.endedSids().add(client.sid());
        }
        if (streams != null) {
            streams.close();
        }
        if (last != null) {
            last.close(goodbyeFrame(end), end);
        }
    }

    /**
     * The last frame to write, if any. Clients answer a BYE frame by closing with 4000 and never reconnecting, so BYE
     * is sent only when the session ends with that code.
     */
    private @Nullable Frame goodbyeFrame(SessionEnd end) {
        if (frames.byeAck() != null) {
            return frames.byeAck();
        }
        return client.isCryo2() || end.code() != CloseCode.GOODBYE
                ? null
                : new Frame.Bye(AckNumbers.NONE, end.reason());
    }

    /**
     * Whether the session id must be refused after this end, because a reconnect would fail in the same way again or
     * would undo a deliberate close.
     */
    static boolean isFinal(SessionEnd end) {
        return end.cause() == SessionEnd.Cause.APPLICATION
                || (end.cause() == SessionEnd.Cause.CLIENT && end.code() == CloseCode.GOODBYE)
                || CALE_ERROR_CODES.contains(end.code());
    }

    @Override
    public Optional<Link> inboundLink() {
        return Optional.ofNullable(connection).map(CryoConnection::link);
    }

    @Override
    public boolean isEncrypted() {
        return encrypted;
    }

    @Override
    public Optional<PlainMessaging> plainMessaging() {
        return Optional.of(messaging);
    }

    @Override
    public long heldBytes() {
        return streams == null ? 0 : streams.heldBytes();
    }
}
