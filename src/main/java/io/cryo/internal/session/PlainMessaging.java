package io.cryo.internal.session;

import io.cryo.StreamSender;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import java.util.Optional;

/**
 * What a protocol offers if its clients take plain messages, that is, text and bytes outside any channel. Action Cable
 * and Bayeux have no such messages. Every method is safe from any thread and never blocks.
 */
public interface PlainMessaging {
    /** Builds the message that carries the payload as it is. The caller sends the message. */
    OutgoingMessage message(QueuePolicy policy, Payload payload);

    /** Escapes an application's payload, if the client could mistake it for a reply or notification of the server. */
    Payload escape(Payload payload);

    /** Builds the message that reports an error to the client. The caller sends the message. */
    OutgoingMessage error(QueuePolicy policy, String text);

    /** Builds the notice that the client has missed messages of a topic. The caller sends the notice. */
    OutgoingMessage gapNotice(QueuePolicy policy, String topic);

    /** Sends a ping. The callback is told {@code ACKNOWLEDGED} when the client answers. */
    void ping(SendCallback callback);

    /** Sends byte streams to the client; empty if its version of the protocol has none. */
    Optional<StreamSender> streams();

    /** A random name that the client keeps across its sessions, if it gave one. */
    Optional<String> clientId();
}
