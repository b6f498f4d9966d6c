package io.cryo;

import io.cryo.internal.json.Json;
import io.cryo.internal.util.OptionalApi;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * One authenticated client. Safe from any thread; no method blocks.
 *
 * <p>A session's CDI events, such as {@link TextReceived}, are fired one at a time and in order, on worker threads. Each
 * such call into the application is a <em>callback</em> of the session. Observers may block, and have the request scope
 * and {@link CryoSessionScoped} active. An observer that throws is logged, and the session lives on.
 *
 * <p>An injected {@code CryoSession} stands for the session whose callback is running and fails anywhere else. To keep
 * a session, or use it on another thread, take it from the event.
 *
 * <p>Messages sent from one thread arrive in that order. Every send returns a stage that completes exactly once, with
 * how the send ended; actions that wait for it run on a worker thread, outside the session's scopes. Action Cable and
 * Bayeux have no messages outside a channel, so on their sessions the sends here end as {@link Delivery#FILTERED}.
 */
public interface CryoSession extends StreamSender {
    /** The id, unique among the open sessions of a server. A Cryo client chooses its own. */
    String id();

    /** Who the client is. A token refresh may change the roles and expiry, never the name. */
    Identity identity();

    /** The request that opened the session. */
    ConnectRequest request();

    /** What the client speaks. */
    Protocol protocol();

    /** Whether frames are encrypted with CALE. This says nothing about TLS. */
    boolean isEncrypted();

    /**
     * Sends a text.
     *
     * @throws IllegalArgumentException if it is larger than {@code cryo.max-message-size}
     */
    CompletionStage<Delivery> sendText(String text);

    /** Sends a text that, under {@code dedupe-latest}, replaces a queued message with the same key. */
    CompletionStage<Delivery> sendText(String text, String dedupeKey);

    /**
     * Sends an object as a text of JSON, written through JSON-B.
     *
     * @throws IllegalArgumentException if JSON-B cannot write it, or it is larger than {@code cryo.max-message-size}
     */
    default CompletionStage<Delivery> sendJson(Object value) {
        OptionalApi.JSON_B.require("sendJson");
        return sendText(Json.write(value));
    }

    /**
     * Sends a copy of the bytes.
     *
     * @throws IllegalArgumentException if they are more than {@code cryo.max-message-size}
     */
    CompletionStage<Delivery> sendBinary(byte[] data);

    /** Sends bytes that, under {@code dedupe-latest}, replace a queued message with the same key. */
    CompletionStage<Delivery> sendBinary(byte[] data, String dedupeKey);

    /**
     * Sends an error frame, which clients report but do not acknowledge. Extensions do not see it.
     *
     * @throws IllegalArgumentException if the text starts as the server's own notices do: with {@code session:}, {@code
     *     stream_aborted:}, {@code topic_gap:} or {@code cryo.}
     */
    CompletionStage<Delivery> sendError(String message);

    /** Pings the client, ahead of waiting messages. Its pong ends the send as {@link Delivery#ACKNOWLEDGED}. */
    CompletionStage<Delivery> ping();

    /** Stores a value for the life of the session; null removes it. */
    void set(String key, @Nullable Object value);

    /**
     * Reads a stored value.
     *
     * @throws ClassCastException if it has another type
     */
    <T> Optional<T> get(String key, Class<T> type);

    /** The session's current statistics. */
    SessionStats stats();

    /** Whether sends are still accepted. A session that waits for its client to resume is open. */
    boolean isOpen();

    /** Whether the session is open and not throttled, so that the next message cannot be dropped. */
    boolean isWritable();

    /** Closes with code 4000, as {@link #close(int, String)} does. */
    void close();

    /**
     * Ends the session for good: its client may not return under the same id. Later sends are refused, and earlier
     * messages get {@code cryo.close-timeout} to finish; open streams do not. Harmless on a closed session.
     *
     * @param code 1000, or 3000 to 4999
     * @param reason shown to the client, cut to 123 bytes
     */
    void close(int code, String reason);
}
