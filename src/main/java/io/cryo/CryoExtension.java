package io.cryo;

/**
 * Inspects, changes or drops the text and binary messages of every Cryo session.
 *
 * <p>Mark a bean with {@link Cryo}, or call {@link CryoServer#registerExtension}. Extensions run in priority order in
 * both directions. The first hook that returns false drops the message and ends the chain. A hook that throws does
 * the same and is logged, and a send then ends as {@link Delivery#DROPPED}; the session lives on.
 *
 * <p>The request and session scopes are active in the four message hooks. Receiving hooks are callbacks of the session
 * and may block. Sending hooks run on the sender's thread, perhaps several at once, and should not block.
 *
 * <p>A hook that an extension does not implement is not called and costs nothing. The exceptions are an EJB, a bean
 * with an interceptor on its whole class, and a produced bean of another normal scope than the application's: all their
 * hooks are called.
 */
public interface CryoExtension {
    /** The name, which is unique on a server. */
    String name();

    /**
     * Called once, before the extension sees a message, on the thread that starts the server or registers it. Throwing
     * cancels the registration.
     */
    default void onRegister(CryoServer server) {}

    /** Called once, when the extension is unregistered or the server shuts down, on the thread that does that. */
    default void onUnregister(CryoServer server) {}

    /** Sees an outgoing text; false ends the send as {@link Delivery#FILTERED}. */
    default boolean beforeSendText(CryoSession session, Box<String> message) {
        return true;
    }

    /** Sees an outgoing binary message; false ends the send as {@link Delivery#FILTERED}. */
    default boolean beforeSendBinary(CryoSession session, Box<byte[]> message) {
        return true;
    }

    /** Sees an incoming text, already acknowledged; false suppresses its {@link TextReceived}. */
    default boolean afterReceiveText(CryoSession session, Box<String> message) {
        return true;
    }

    /** Sees an incoming binary message, already acknowledged; false suppresses its {@link BinaryReceived}. */
    default boolean afterReceiveBinary(CryoSession session, Box<byte[]> message) {
        return true;
    }
}
