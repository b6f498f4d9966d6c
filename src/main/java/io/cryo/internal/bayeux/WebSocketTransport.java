package io.cryo.internal.bayeux;

import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.PendingHandshakes;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.LinkWriter;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.util.LimitedExecutor;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One Bayeux WebSocket. It counts as a handshake in progress until a known client's message on it has passed the
 * extensions. Replies always return on this socket, whichever transport carries the client's deliveries, and reading
 * pauses while too many replies are pending.
 */
final class WebSocketTransport extends LinkWriter {

    private final BayeuxContext context;
    private final MessageRouter router;
    private final Request request;
    private final ReadWindow window;
    private final ReadWindow unparsed;
    private final Executor parser;
    private final AtomicInteger framesAtParser = new AtomicInteger();
    private final AtomicReference<@Nullable Runnable> partialRelease = new AtomicReference<>();

    private volatile PendingHandshakes.@Nullable Handshake pendingHandshake;

    // Written under this lock.
    private volatile @Nullable BayeuxClient owner;
    private volatile boolean closing;
    private List<EncodedReply> unsent = new ArrayList<>();
    private boolean replying;
    private long replyDeadline;
    private int pendingReplies;

    private WebSocketTransport(BayeuxContext context, MessageRouter router, Request request, Link link) {
        super(link, context.server().timers(), context.limits().closeTimeout());
        this.context = context;
        this.router = router;
        unparsed = context.unauthenticatedInput().unparsed();
        parser = new LimitedExecutor(context.unauthenticatedInput().parser(), 1);
        this.request = request;

        window = new ReadWindow(
                context.limits().maxUnhandledBytes(), context.server().budget(), () -> Optional.of(link));
    }

    static WebSocketTransport open(BayeuxContext context, MessageRouter router, Request request, Link link) {
        WebSocketTransport socket = new WebSocketTransport(context, router, request, link);
        Authenticator authenticator = context.server().authenticator();
        socket.pendingHandshake = authenticator
                .handshakes()
                .begin(
                        authenticator.handshakeTimeout(),
                        () -> socket.close(CloseCode.POLICY_VIOLATION, "no client used this socket in time"))
                .orElse(null);
        if (socket.pendingHandshake == null) {
            socket.close(
                    CloseCode.SERVER_FAULT,
                    authenticator
                            .count(RefusalReason.TOO_MANY_HANDSHAKES, request)
                            .message());
        }
        return socket;
    }

    /** Makes this the client's socket, unless it belongs to a client already. */
    void offerTo(BayeuxClient client) {
        if (owner == null) {
            moveTo(client);
        }
    }

    void moveTo(BayeuxClient client) {
        BayeuxClient former;
        synchronized (this) {
            if (closing) {
                return;
            }
            former = owner;
            owner = client;
        }
        endPendingHandshake();
        if (former != null && former != client) {
            former.transports().drop(this);
        }
        client.transports().adoptSocket(this);
        // The socket may have closed, or moved to another client, before it was adopted.
        if (closing || owner != client) {
            client.transports().drop(this);
        }
    }

    @Override
    public void onText(String frame) {
        int size = frame.length();
        if (size <= UnauthenticatedInput.SMALL_INPUT_BYTES && framesAtParser.get() == 0) {
            parse(frame);
            return;
        }
        ReadWindow account = owner == null ? unparsed : window;
        if (account == unparsed && unparsed.isPaused()) {
            closeAsBusy();
            return;
        }
        account.hold(size);
        framesAtParser.incrementAndGet();
        parser.execute(() -> {
            try {
                parse(frame);
            } finally {
                framesAtParser.decrementAndGet();
                account.release(size);
            }
        });
    }

    private void parse(String frame) {
        if (closing) {
            return;
        }
        BayeuxSettings settings = context.settings();
        boolean isOversize = frame.length() > settings.maxRequestSize();
        Optional<MessageBatch> batch = MessageBatch.read(frame, settings);
        if (batch.isEmpty() && isOversize) {
            close(CloseCode.TOO_BIG, "larger than cryo.bayeux.max-request-size");
        } else if (batch.isEmpty()) {
            close(CloseCode.INVALID_PAYLOAD, "expected a JSON array of Bayeux messages");
        } else if (batch.get().size() > settings.maxBatch()) {
            close(CloseCode.TOO_BIG, "more messages than cryo.bayeux.max-batch-size");
        } else if (router.isBusy(request, batch.get().commands(), owner)) {
            closeAsBusy();
        } else {
            take(batch.get());
        }
    }

    private void take(MessageBatch batch) {
        int weight = batch.weightEach();
        if (batch.size() == 0) {
            // Old Faye clients send an empty array as a keep-alive, and expect one back.
            expectReply(weight);
            reply(new EncodedReply(List.of()), weight);
            return;
        }
        batch.commands().forEach(command -> expectReply(weight));
        router.route(new MessageSource(request, this, batch.size() == 1, action -> {}), batch)
                .forEach(stage -> stage.thenAccept(answer -> reply(answer, weight)));
    }

    private void expectReply(int bytes) {
        synchronized (this) {
            pendingReplies++;
        }
        window.hold(bytes);
    }

    private void reply(EncodedReply answer, int bytes) {
        EncodedReply counted = new EncodedReply(answer.frames(), written -> {
            window.release(bytes);
            answer.callback().done(written);
        });
        synchronized (this) {
            unsent.add(counted);
            if (replying) {
                return;
            }
            replying = true;
            postponeReplyDeadline();
            BayeuxClient client = owner;
            if (client != null) {
                client.session().tickAt(replyDeadline);
            }
        }
        writeReplies();
    }

    /** Writes the queued replies in one frame. Replies that arrive during this write share the next frame. */
    private void writeReplies() {
        List<EncodedReply> answers;
        synchronized (this) {
            answers = unsent;
            unsent = new ArrayList<>();
        }
        write(List.of(new OutgoingMessage(QueuePolicy.CONTROL, EncodedReply.join(answers))), written -> {
            EncodedReply.callbackOf(answers).done(written);
            boolean more;
            synchronized (this) {
                pendingReplies -= answers.size();
                more = !unsent.isEmpty();
                replying = more;
                postponeReplyDeadline();
            }
            if (more) {
                context.server().workers().execute(this::writeReplies);
            } else {
                closeIfAllReplied();
            }
        });
    }

    private void postponeReplyDeadline() {
        replyDeadline = context.server().timers().nanos()
                + context.limits().writeTimeout().toNanos();
    }

    /** Closes the socket if the client does not read its replies. A socket with no owner has the handshake timeout. */
    void tick(long now, Session session) {
        synchronized (this) {
            if (!replying) {
                return;
            }
            if (now - replyDeadline < 0) {
                session.tickAt(replyDeadline);
                return;
            }
        }
        close(CloseCode.LOST, "");
    }

    /** Accepts no more messages, and closes once the pending replies have been written. */
    void closeAfterReplies() {
        synchronized (this) {
            if (closing) {
                return;
            }
            closing = true;
        }
        if (!closeIfAllReplied()) {
            context.server().timers().after(context.limits().closeTimeout(), () -> close(CloseCode.NORMAL, ""));
        }
    }

    private boolean closeIfAllReplied() {
        synchronized (this) {
            if (!closing || pendingReplies > 0) {
                return false;
            }
        }
        close(CloseCode.NORMAL, "");
        return true;
    }

    @Override
    public void onBinary(ByteBuffer message) {
        close(CloseCode.UNSUPPORTED_DATA, "Bayeux messages are text");
    }

    @Override
    public void onPartial(int heldBytes) {
        releasePartial();
        if (heldBytes == 0) {
            return;
        }
        BayeuxClient client = owner;
        if (client != null) {
            partialRelease.set(() -> client.session().setPartialBytes(0));
            client.session().setPartialBytes(heldBytes);
        } else if (unparsed.isPaused()) {
            closeAsBusy();
        } else {
            unparsed.hold(heldBytes);
            partialRelease.set(() -> unparsed.release(heldBytes));
        }
        if (closing) {
            releasePartial();
        }
    }

    private void releasePartial() {
        Runnable refund = partialRelease.getAndSet(null);
        if (refund != null) {
            refund.run();
        }
    }

    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return WireMessage.of(message.payload());
    }

    private void closeAsBusy() {
        close(CloseCode.SERVER_FAULT, "too many messages are pending");
    }

    private void close(int code, String reason) {
        closeLink(null, code, reason);
        detachFromClient();
    }

    @Override
    protected void onLinkEnded(SessionEnd end) {
        detachFromClient();
    }

    /** Separates this socket from its client. The session stays open, since the client may return on any transport. */
    private void detachFromClient() {
        BayeuxClient client;
        synchronized (this) {
            closing = true;
            client = owner;
            owner = null;
        }
        endPendingHandshake();
        releasePartial();
        if (client != null) {
            client.transports().drop(this);
        }
    }

    private void endPendingHandshake() {
        PendingHandshakes.Handshake counted = pendingHandshake;
        if (counted != null) {
            counted.end();
        }
    }
}
