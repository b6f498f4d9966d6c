package io.cryo.internal.cryo.frame;

import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import java.util.function.IntFunction;

/** A Cryo frame in an outbox. The {@link Frame} is built only when it is written, because it gets its number then. */
public final class OutgoingFrame extends OutgoingMessage {
    private final IntFunction<Frame> build;

    private OutgoingFrame(QueuePolicy policy, Payload payload, IntFunction<Frame> build) {
        super(policy, payload);
        this.build = build;
    }

    /** An application's message. Unlike most frames, it is kept for the next link if the session resumes. */
    public static OutgoingMessage data(QueuePolicy policy, Payload payload) {
        return new OutgoingMessage(policy, payload).expectingAck();
    }

    /** An error frame, which no peer acknowledges. */
    public static OutgoingMessage error(QueuePolicy policy, String text) {
        return new OutgoingFrame(policy, Payload.text(text), number -> new Frame.ErrorText(AckNumbers.NONE, text));
    }

    /** The acknowledgement of the peer's frame with that number. */
    public static OutgoingMessage ack(int number) {
        return answer(new Frame.Ack(number));
    }

    /** An acknowledgement or a pong. It overtakes other messages, and is discarded if its link is lost. */
    public static OutgoingMessage answer(Frame frame) {
        return new OutgoingFrame(QueuePolicy.CONTROL, Payload.EMPTY, number -> frame).boundToLink();
    }

    /** A frame of the protocol itself that the peer acknowledges. It is discarded if its link is lost. */
    public static OutgoingMessage numbered(QueuePolicy policy, IntFunction<Frame> build) {
        return new OutgoingFrame(policy, Payload.EMPTY, build).expectingAck().boundToLink();
    }

    public static OutgoingMessage chunk(Frame.StreamChunk chunk) {
        return new OutgoingFrame(QueuePolicy.RELIABLE, chunk.bytes(), number -> chunk).boundToLink();
    }

    /** Builds the frame to write for a message that one of this class's methods has made. */
    public static Frame frameOf(OutgoingMessage entry) {
        int number = AckNumbers.onWire(entry.number());
        return entry instanceof OutgoingFrame frame
                ? frame.build.apply(number)
                : new Frame.Data(number, entry.payload());
    }
}
