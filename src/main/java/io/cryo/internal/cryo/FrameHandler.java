package io.cryo.internal.cryo;

import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.Utf8;
import org.jspecify.annotations.Nullable;

/**
 * Acts on received frames where the server and the Java client do the same: it applies acknowledgements, answers pings
 * and filters out the messages that a peer resends after a resume. A subclass handles the rest. Not thread-safe.
 */
public abstract class FrameHandler {
    private final Outbox outbox;
    private final Heartbeat heartbeat;
    private final @Nullable SessionStreams streams;

    private boolean hasReceivedData;
    private int lastDataNumber;
    /** True after a resume, until the peer gets past the messages that it resends. */
    private boolean expectingRepeats;

    protected FrameHandler(Outbox outbox, Heartbeat heartbeat, @Nullable SessionStreams streams) {
        this.outbox = outbox;
        this.heartbeat = heartbeat;
        this.streams = streams;
    }

    /** Delivers and acknowledges a message, unless it is too large or {@link #skipIfRepeated} skips it. */
    protected abstract void onData(Frame.Data data) throws BadFrameException;

    /** Acts on any frame that is not a message, an acknowledgement, a ping or a pong. */
    protected abstract void onOtherFrame(Frame frame) throws BadFrameException;

    public final void onFrame(Frame frame) throws BadFrameException {
        if (frame instanceof Frame.Data data) {
            onData(data);
        } else if (frame instanceof Frame.Ack ack) {
            if (streams != null) {
                streams.onAck();
            }
            if (!outbox.acknowledge(oldest -> AckNumbers.resolve(ack.ack(), oldest)) && streams != null) {
                streams.onLateAck(ack.ack());
            }
        } else if (frame instanceof Frame.Ping ping) {
            outbox.send(OutgoingFrame.answer(new Frame.Pong(ping.ack())));
        } else if (frame instanceof Frame.Pong pong) {
            heartbeat.onPong(pong);
        } else {
            onOtherFrame(frame);
        }
    }

    /** A new link has opened. If it resumes the session, the peer may resend messages that have already arrived. */
    public final void onNewLink(boolean resumed) {
        hasReceivedData &= resumed;
        expectingRepeats = hasReceivedData;
    }

    /** Says whether the message has arrived before, in which case this has acknowledged it again. */
    protected final boolean skipIfRepeated(Frame.Data data) {
        if (expectingRepeats && !AckNumbers.isAfter(data.ack(), lastDataNumber)) {
            acknowledge(data.ack());
            return true;
        }
        expectingRepeats = false;
        hasReceivedData = true;
        lastDataNumber = data.ack();
        return false;
    }

    protected final void acknowledge(int number) {
        outbox.send(OutgoingFrame.ack(number));
    }

    protected static String textOf(Payload payload) throws BadFrameException {
        return Utf8.decode(payload).orElseThrow(() -> new BadFrameException("a text frame is not valid UTF-8"));
    }
}
