package io.cryo.bayeux;

import io.cryo.ConnectRequest;
import io.cryo.CryoSession;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One whole Bayeux message, as an extension or a service sees it. It is not thread-safe, and changes count only during
 * the call that it was given to. It may hold credentials, the client id among them: do not log its JSON.
 */
public interface BayeuxMessage {
    /** Every field, with the changes made so far. */
    JsonObject json();

    /** The channel; empty text if the message has none. */
    String channel();

    /** The {@code data} field, which may be JSON's {@code null}. */
    Optional<JsonValue> data();

    /** The {@code ext} field; an empty object if the message has none. */
    JsonObject ext();

    /** Every name and pattern of a subscribe or an unsubscribe, or of its reply; empty for any other message. */
    List<String> subscriptions();

    /**
     * Whether the message concerns a channel that matches the name or pattern: its own channel does, or one of its
     * subscriptions overlaps it. Guard with this rather than by comparing names: a subscription to {@code /**} touches
     * {@code /private/a}.
     *
     * @throws IllegalArgumentException if the argument is neither a channel name nor a pattern
     */
    boolean touches(String channelOrPattern);

    /** The client's session; empty until a handshake has succeeded, and for an unknown client id. */
    Optional<CryoSession> session();

    /** The HTTP request or WebSocket upgrade that carried the message, or that a reply answers; empty for a delivery. */
    Optional<ConnectRequest> request();

    /**
     * Sets a field to a {@link JsonValue}, a string, or any object through JSON-B. Null removes the field.
     *
     * @throws IllegalArgumentException for {@code id} or {@code clientId}, and for {@code channel} if the old or the
     *     new one is under {@code /meta}
     */
    void set(String field, @Nullable Object value);

    /** Sets or removes one field of {@code ext}, as {@link #set} does. */
    void setExt(String field, @Nullable Object value);

    /**
     * Stops the message. A client's message is answered with this error, by convention {@code 403::Text}; a delivery
     * is withheld; a reply is sent all the same.
     */
    void reject(String error);

    /**
     * Stops the message without an error, so that a publish is acknowledged and goes nowhere. A client's meta message
     * cannot succeed without its effect, and is refused as forbidden. Otherwise as {@link #reject}.
     */
    void drop();
}
