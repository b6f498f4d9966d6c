package io.cryo.internal.session;

import io.cryo.internal.transport.Link;
import java.util.Optional;

/**
 * The part of a {@link Session} that is specific to its protocol. Methods are called from any thread and never block.
 */
public interface ProtocolHandler {
    /**
     * Sends heartbeats and applies the protocol's deadlines. Calls come one at a time: once just after the session has
     * opened, and then when a time requested with {@link Session#tickAt} has come. The session remembers only the
     * earliest request, so each call must request again every deadline that is still ahead.
     */
    void tick(long now);

    /** Says goodbye to the client and closes the connection. Called once, after the session's outbox has closed. */
    void onEnd(SessionEnd end);

    /** The link on which the client's messages arrive, to be paused while the application lags. Takes no lock. */
    Optional<Link> inboundLink();

    /** A write has passed its deadline. A protocol that can continue on another link closes only the current one. */
    default void onWriteStalled(Session session) {
        session.close(SessionEnd.WRITE_STALLED);
    }

    /** Whether the protocol itself encrypts the session's messages, apart from any TLS. */
    default boolean isEncrypted() {
        return false;
    }

    /** The bytes charged to the memory budget that ending the session would free, besides those of the outbox. */
    default long heldBytes() {
        return 0;
    }

    /** How to send messages outside any channel; empty if the protocol has none. */
    default Optional<PlainMessaging> plainMessaging() {
        return Optional.empty();
    }
}
