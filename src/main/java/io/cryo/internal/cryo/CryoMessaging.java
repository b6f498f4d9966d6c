package io.cryo.internal.cryo;

import io.cryo.StreamSender;
import io.cryo.internal.cryo.frame.LiteralText;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.session.PlainMessaging;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns what the application sends to one session into Cryo's frames. */
record CryoMessaging(
        ClientParameters client,
        boolean resumable,
        Heartbeat heartbeat,
        @Nullable SessionStreams sessionStreams) implements PlainMessaging {

    @Override
    public OutgoingMessage message(QueuePolicy policy, Payload payload) {
        return OutgoingFrame.data(policy, payload);
    }

    /** Only this project's clients read JSON-RPC in text messages, and only they know how to undo the escape. */
    @Override
    public Payload escape(Payload payload) {
        return client.clientId().isEmpty() ? payload : LiteralText.escape(payload);
    }

    @Override
    public OutgoingMessage error(QueuePolicy policy, String text) {
        OutgoingMessage error = OutgoingFrame.error(policy, text);
        return resumable ? error.impliedByLaterAck() : error;
    }

    @Override
    public OutgoingMessage gapNotice(QueuePolicy policy, String topic) {
        return error(policy, Notices.topicGap(topic));
    }

    @Override
    public void ping(SendCallback callback) {
        heartbeat.ping(callback);
    }

    @Override
    public Optional<StreamSender> streams() {
        return Optional.ofNullable(sessionStreams);
    }

    @Override
    public Optional<String> clientId() {
        return Optional.of(client.clientId()).filter(id -> !id.isEmpty());
    }
}
