package io.cryo.internal.bayeux;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/**
 * What goes back for one message: its reply, and any deliveries that travel with it.
 *
 * @param callback told once whether the network took the frames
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
