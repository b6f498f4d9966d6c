package io.cryo.client;

import io.cryo.Delivery;
import io.cryo.StreamSender;
import io.cryo.internal.client.ClientJson;
import io.cryo.topic.Position;
import java.lang.reflect.Type;
import java.net.URI;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a Cryo server that reconnects by itself. It needs no CDI, and has no thread of its own.
 *
 * <pre>{@code
 * try (CryoClient client = CryoClient.to("ws://localhost:8080/cryo")
 *         .token("demo")
 *         .onText(System.out::println)
 *         .connect()) {
 *     client.sendText("hello");
 * }
 * }</pre>
 *
 * <p>Safe from any thread; only {@link #close()} blocks. Actions that wait for a returned stage run on a shared daemon
 * thread.
 *
 * <p>Messages sent from one thread arrive in that order, and never twice. While the client reconnects they wait. A send
 * ends as {@link Delivery#ACKNOWLEDGED} when the server has the message, as {@link Delivery#DROPPED} if the
 * {@linkplain ClientBuilder#sendBuffer send buffer} is full, as {@link Delivery#CLOSED} if the client or the session
 * that it was written to ends first, and as {@link Delivery#TIMED_OUT} if a live server does not confirm it.
 *
 * <p>Calls, topics and token refresh need {@code cryo.rpc.enabled} on the server. Here they need JSON-P and JSON-B, and
 * throw {@link IllegalStateException} without those. Their stages fail with a {@link CallException} if the server says
 * no, and with another {@link ClientException} if no answer comes.
 */
public interface CryoClient extends StreamSender, AutoCloseable {
    /**
     * Begins a client for a {@code ws:} or {@code wss:} address, whose own query parameters are kept.
     *
     * @throws IllegalArgumentException for any other address
     */
    static ClientBuilder to(URI address) {
        return new ClientBuilder(address);
    }

    /** The same as {@link #to(URI)}. */
    static ClientBuilder to(String address) {
        return to(URI.create(address));
    }

    /** What the server knows as {@code CryoSession.id()}. It may change when a reconnect starts a new session. */
    String sessionId();

    /** Whether the link is up, as far as the client knows. */
    boolean isConnected();

    /** Connects at once if the client is waiting to reconnect, as when the network is known to be back. */
    default void reconnectNow() {}

    /**
     * Sends a text.
     *
     * @throws IllegalArgumentException if it is above the {@linkplain ClientBuilder#maxMessageSize limit}
     */
    CompletionStage<Delivery> sendText(String text);

    /**
     * Sends a value as JSON text, through the builder's {@linkplain ClientBuilder#jsonb JSON-B}.
     *
     * @throws IllegalArgumentException if JSON-B cannot write it, or the text is above the limit
     * @throws IllegalStateException if there is no JSON-B
     */
    default CompletionStage<Delivery> sendJson(@Nullable Object value) {
        return sendText(ClientJson.DEFAULT.write(value));
    }

    /**
     * Reads a text, such as a listener gets, as JSON of that type. The text {@code null} gives null.
     *
     * @throws IllegalArgumentException if it does not fit the type
     * @throws IllegalStateException if there is no JSON-B
     */
    @SuppressWarnings("unchecked") // Class.cast would refuse a primitive's box.
    default <T> @Nullable T textAs(String text, Class<T> type) {
        return (T) textAs(text, (Type) type);
    }

    /** Reads a text as a generic type, such as {@code List<Order>}, as {@link #textAs(String, Class)} does. */
    default @Nullable Object textAs(String text, Type type) {
        return ClientJson.DEFAULT.read(text, type);
    }

    /**
     * Sends a copy of the bytes.
     *
     * @throws IllegalArgumentException if they are above the {@linkplain ClientBuilder#maxMessageSize limit}
     */
    CompletionStage<Delivery> sendBinary(byte[] data);

    /**
     * Calls a JSON-RPC method, at most once.
     *
     * @param params written through JSON-B: an object or map by name, a list or array by position, or null for none
     * @param resultType read through JSON-B; {@code Void.class} ignores the result
     * @throws IllegalArgumentException if the parameters have another form
     */
    <T> CompletionStage<T> call(String method, @Nullable Object params, Class<T> resultType);

    /**
     * Subscribes to a topic, or to a pattern that ends in one or two stars. After a reconnect the listener gets what it
     * missed, once and in order, or a gap. A pattern has no history, so there a new session always means a gap.
     * Any number of subscriptions may share a topic, each with its own position.
     */
    ClientSubscription subscribe(String topic, SubscriptionListener listener);

    /** Subscribes to one topic, beginning with everything after the position, or a gap if any of that is gone. */
    ClientSubscription subscribe(String topic, Position after, SubscriptionListener listener);

    /**
     * Publishes what {@link io.cryo.topic.Message#of} makes of the value. If no answer comes it may or may not have
     * been published; a {@linkplain io.cryo.topic.Message#withKey key} makes a retry safe.
     *
     * @throws IllegalArgumentException for a message that excludes a session, which only the server may publish
     */
    CompletionStage<Position> publish(String topic, Object message);

    /** Gives the session a newer token of the same user, keeping its subscriptions. Reconnects then use that token. */
    CompletionStage<Void> refreshToken(String token);

    /** Closes as {@link #close()} does, without waiting. */
    CompletionStage<Void> closeAsync();

    /**
     * Ends the session for good. If the link is up, earlier messages get three seconds to be acknowledged; streams and
     * calls do not. Harmless to call twice, or from a listener.
     */
    @Override
    void close();
}
