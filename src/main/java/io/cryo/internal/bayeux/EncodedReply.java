package io.cryo.internal.bayeux;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/**
 * The response to one message: its reply, and any deliveries that are sent with it.
 *
 * @param callback told once whether the frames were written
 */
record EncodedReply(List<Payload> frames, WriteCallback callback) {
    EncodedReply(List<Payload> frames) {
        this(frames, written -> {});
    }

    static Payload join(List<EncodedReply> answers) {
        return MessageArrays.join(
                answers.stream().flatMap(answer -> answer.frames.stream()).toList());
    }

    static WriteCallback callbackOf(List<EncodedReply> answers) {
        return written -> answers.forEach(answer -> answer.callback.done(written));
    }
}
