package io.cryo.internal.cryo.frame;

import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import java.util.function.IntFunction;

/** A frame in an outbox. It is built when it is written, because only then does it get its number. */
public final class OutgoingFrame extends OutgoingMessage {
    private final IntFunction<Frame> build;

    private OutgoingFrame(QueuePolicy policy, Payload payload, IntFunction<Frame> build) {
        super(policy, payload);
        this.build = build;
    }

    /** An application's message, which outlives a link. */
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

    /** An acknowledgement or a pong. */
    public static OutgoingMessage answer(Frame frame) {
        return new OutgoingFrame(QueuePolicy.CONTROL, Payload.EMPTY, number -> frame).boundToLink();
    }

    /** A frame of the protocol that the peer answers. */
    public static OutgoingMessage numbered(QueuePolicy policy, IntFunction<Frame> build) {
        return new OutgoingFrame(policy, Payload.EMPTY, build).expectingAck().boundToLink();
    }

    public static OutgoingMessage chunk(Frame.StreamChunk chunk) {
        return new OutgoingFrame(QueuePolicy.RELIABLE, chunk.bytes(), number -> chunk).boundToLink();
    }

    /** The frame to write for any entry made here. */
    public static Frame frameOf(OutgoingMessage entry) {
        int number = AckNumbers.onWire(entry.number());
        return entry instanceof OutgoingFrame frame
                ? frame.build.apply(number)
                : new Frame.Data(number, entry.payload());
    }
}
