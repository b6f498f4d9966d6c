package io.cryo.client;

import io.cryo.IncomingStream;
import io.cryo.internal.util.Log;

/**
 * Receives the events of a client. The calls of one client, those to its subscriptions included, come one at a time and
 * in order, on shared daemon threads. They may block: once a mebibyte is waiting the client stops reading, which slows
 * the server down and holds up acknowledgements and answers too. A listener that throws is logged.
 */
public interface ClientListener {
    /**
     * The link is up, for the first time or again.
     *
     * @param resumed whether the server kept the session, so that no message was lost in either direction
     */
    default void onConnected(CryoClient client, boolean resumed) {}

    /** A text arrived. */
    default void onText(CryoClient client, String text) {}

    /** A binary message arrived. */
    default void onBinary(CryoClient client, byte[] data) {}

    /** The server began a stream. It is cancelled unless a listener takes its content before returning. */
    default void onStream(CryoClient client, IncomingStream stream) {}

    /** The server sent an error frame. The session continues. By default this logs the message. */
    default void onError(CryoClient client, String message) {
        Log.of(ClientListener.class).warn("The server reports an error: " + message);
    }

    /** The link is down and the client will reconnect. The code is the server's, or 1006 for a lost connection. */
    default void onDisconnected(CryoClient client, int code, String reason) {}

    /** An attempt to connect has failed, and the client will try again. */
    default void onRetry(CryoClient client, ClientException reason) {}

    /** The client has ended for good, whoever ended it. This is the last call. */
    default void onClosed(CryoClient client, int code, String reason) {}
}
