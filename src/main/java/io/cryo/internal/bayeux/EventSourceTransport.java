package io.cryo.internal.bayeux;

import io.cryo.internal.http.EventStream;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.LinkWriter;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One server-sent event stream. It carries only deliveries; the client's messages and their replies use POST. */
final class EventSourceTransport extends LinkWriter {
    private final BayeuxContext context;
    private final BayeuxClient client;
    private final MessageSource source;

    /** The connect message that this stream represents. A final error is sent as the reply to it. */
    private final BayeuxCommand connect;

    /** When the next keep-alive comment is due. Once the stream is open, only the timer thread uses this. */
    private long nextCommentAt;

    private volatile boolean commenting;
    private volatile boolean ended;

    private EventSourceTransport(
            BayeuxContext context, BayeuxClient client, MessageSource source, BayeuxCommand connect, Link link) {
        super(link, context.server().timers(), context.limits().closeTimeout());
        this.context = context;
        this.client = client;
        this.source = source;
        this.connect = connect;
        postponeComment(context.server().timers().nanos());
    }

    static EventSourceTransport open(
            BayeuxContext context, BayeuxClient client, MessageSource source, BayeuxCommand connect, Link link) {
        EventSourceTransport stream = new EventSourceTransport(context, client, source, connect, link);
        stream.writeDirectly(List.of(piece(EventStream.retry(BayeuxReplies.LONG_PAUSE))));
        client.transports().adoptStream(stream);
        // If the stream ended before it was adopted, onLinkEnded had nothing to drop yet.
        if (stream.ended) {
            client.transports().drop(stream);
        }
        return stream;
    }

    void keepAlive(long now) {
        if (now - nextCommentAt >= 0 && !commenting) {
            postponeComment(now);
            commenting = true;
            context.server()
                    .workers()
                    .execute(() -> write(
                            List.of(new OutgoingMessage(QueuePolicy.CONTROL, Payload.EMPTY)),
                            written -> commenting = false));
        }
        client.session().tickAt(nextCommentAt);
    }

    private void postponeComment(long now) {
        nextCommentAt = now + context.limits().keepAliveInterval().toNanos();
    }

    /** Ends the stream, after telling the client why if there is an error. */
    void close(@Nullable BayeuxError error) {
        if (error == null) {
            closeLink(null, CloseCode.NORMAL, "");
        } else {
            context.refuse(client.session(), source, connect, error)
                    .thenAccept(answer -> closeLink(event(MessageArrays.join(answer.frames())), CloseCode.NORMAL, ""));
        }
    }

    @Override
    protected WireMessage encode(OutgoingMessage message) {
        return message.payload().size() == 0 ? piece(EventStream.comment("")) : event(message.payload());
    }

    private static WireMessage event(Payload frame) {
        return piece(EventStream.event(frame.asText()));
    }

    private static WireMessage piece(String text) {
        return WireMessage.of(Payload.text(text));
    }

    @Override
    protected void onLinkEnded(SessionEnd end) {
        ended = true;
        client.transports().drop(this);
    }

    @Override
    public void onText(String message) {}

    @Override
    public void onBinary(ByteBuffer message) {}
}
