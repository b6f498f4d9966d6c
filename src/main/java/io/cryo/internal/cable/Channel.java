package io.cryo.internal.cable;

import io.cryo.internal.cable.codec.Reply;
import jakarta.json.JsonObject;
import java.util.concurrent.CompletionStage;

/**
 * What a client subscribes to: a bean of the application, a built-in stream channel, or a channel of the back end. Its
 * methods are called in the callbacks of the subscribing session.
 */
interface Channel {
    Handler open(ChannelSubscription subscription, JsonObject params) throws CommandRejectedException;

    boolean isRestorable();

    /** Whether this channel can decide on a subscription with these parameters. If not, the back end is asked. */
    default boolean decides(JsonObject params) {
        return true;
    }

    /** Whether whispers and presence events are withheld, because the client renders every message as trusted HTML. */
    default boolean takesOnlyBroadcasts() {
        return false;
    }

    /** Receives the life cycle and the actions of one subscription to the channel. */
    interface Handler {
        void subscribe(JsonObject params) throws CommandRejectedException;

        /** Called instead of {@link #subscribe} when a saved session is restored. */
        void restore(SavedSession.SubscriptionState saved) throws CommandRejectedException;

        /** Sends the confirmation once the streams are ready. Unlike the other methods, this runs on any worker. */
        default void confirm(CableHandler handler, Reply confirmation) {
            handler.send(confirmation);
        }

        /** Runs an action. {@code dataText} is the same data exactly as the client wrote it. */
        CompletionStage<?> perform(String action, JsonObject data, String dataText) throws CommandRejectedException;

        /** Called when the application has unsubscribed the session from one of the subscription's streams. */
        default void onStreamRemoved() {}

        /** Called when a subscription that had been accepted ends. */
        default void unsubscribe(JsonObject params) {}

        /** Frees the handler. This is the last call, and is also made for a rejected subscription. */
        default void destroy() {}
    }
}
