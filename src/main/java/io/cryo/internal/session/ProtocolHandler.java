package io.cryo.internal.session;

import io.cryo.StreamSender;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.Payload;
import java.util.Optional;

/** The protocol's side of one session. Every method is called from any thread and never blocks. */
public interface ProtocolHandler {
    /** Called about ten times a second, one call at a time, for heartbeats and deadlines. */
    void tick(long now);

    /** The session has ended and its outbox is closed: say goodbye and close the connection. Called once. */
    void onEnd(SessionEnd closure);

    /** The link that the client's messages come in on, to be paused while the application lags. Takes no lock. */
    Optional<Link> inboundLink();

    /** A write has stalled. A protocol that can go on over another link gives up only this one. */
    default void onWriteStalled(Session session) {
        session.close(SessionEnd.WRITE_STALLED);
    }

    /** A random name that the client keeps across its sessions, if it gave one. */
    default Optional<String> clientId() {
        return Optional.empty();
    }

    default boolean isEncrypted() {
        return false;
    }

    /** A message outside any channel, if the protocol has those. */
    default Optional<OutgoingMessage> message(QueuePolicy lane, Payload payload) {
        return Optional.empty();
    }

    /** An application's payload in a form that the client cannot take for the server's own word. */
    default Payload literal(Payload payload) {
        return payload;
    }

    default Optional<OutgoingMessage> error(QueuePolicy lane, String text) {
        return Optional.empty();
    }

    /** Sends a ping, and says whether the protocol has one that the client answers. */
    default boolean ping(SendCallback receipt) {
        return false;
    }

    default Optional<StreamSender> streams() {
        return Optional.empty();
    }

    /** Bytes charged to the memory budget that ending the session would free, besides the outbox's. */
    default long heldBytes() {
        return 0;
    }
}
