package io.cryo;

import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * The server on this node. Inject it anywhere. Safe from any thread; only {@link #shutdown()} and an extension's own
 * hooks block.
 */
public interface CryoServer {
    /** The open session with that id. */
    Optional<CryoSession> session(String id);

    /** A snapshot of the open sessions, of all protocols. */
    Collection<CryoSession> sessions();

    /** A snapshot of one user's open sessions on this node. */
    Collection<CryoSession> sessionsOf(String userName);

    /** Closes a session as {@link CryoSession#close()} does, and says whether there was one. */
    boolean closeSession(String id);

    /**
     * Sends a text, encoded once, to every Cryo session on this node.
     *
     * @return how many sends ended in each way, once all have ended
     */
    CompletionStage<Map<Delivery, Integer>> broadcastText(String text);

    /** Sends bytes as {@link #broadcastText} sends a text. */
    CompletionStage<Map<Delivery, Integer>> broadcastBinary(byte[] data);

    /**
     * Adds an extension, placed by its class's {@code jakarta.annotation.Priority}, or last without one.
     *
     * @throws IllegalArgumentException if its name is taken
     */
    void registerExtension(CryoExtension extension);

    /**
     * Removes an extension, and says whether there was one of that name.
     *
     * @throws IllegalArgumentException if it is one of the server's own, such as {@code cryo.rpc}
     */
    boolean unregisterExtension(String name);

    /**
     * One of the server's injectable beans, such as {@code Topics}, for code that runs without CDI.
     *
     * @throws IllegalArgumentException if the server has none of that type
     */
    <T> T service(Class<T> type);

    /**
     * Moves the clients to other nodes: readiness goes down, new clients are refused with 503, and the sessions are
     * closed one by one over the window in a way that tells their clients to reconnect. A drain cannot be undone.
     *
     * @return completes when no session is left
     */
    CompletionStage<Void> drain(Duration window);

    /**
     * Closes every session with code 4000, lets their last callbacks run and stops the server's threads. A container
     * calls this on undeploy. Harmless to call twice.
     */
    void shutdown();
}
