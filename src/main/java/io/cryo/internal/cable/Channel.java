package io.cryo.internal.cable;

import io.cryo.internal.cable.codec.Reply;
import jakarta.json.JsonObject;
import java.util.concurrent.CompletionStage;

/** What clients subscribe to: a bean, a stream by its name, or a back end's channel. Called in a session's callbacks. */
interface Channel {
    Handler open(ChannelSubscription subscription, JsonObject params) throws CommandRejectedException;

    boolean isRestorable();

    /** Whether this channel has the last word on such a subscription. If not, a back end is asked in its place. */
    default boolean decides(JsonObject params) {
        return true;
    }

    /** Whether whispers and presence are withheld, because the client would render them as the server's HTML. */
    default boolean takesOnlyBroadcasts() {
        return false;
    }

    /** The channel's side of one subscription. */
    interface Handler {
        void subscribe(JsonObject params) throws CommandRejectedException;

        /** In place of {@link #subscribe}. */
        void restore(SavedSession.SubscriptionState saved) throws CommandRejectedException;

        /** Sends the confirmation, once the streams are live. Unlike the others, it is called on any worker. */
        default void confirm(CableHandler handler, Reply confirmation) {
            handler.send(confirmation);
        }

        /** The text is the data as the client wrote it. */
        CompletionStage<?> perform(String action, JsonObject data, String dataText) throws CommandRejectedException;

        /** The application has unsubscribed the session from one of the streams. */
        default void onStreamRemoved() {}

        /** Only if the subscription was accepted. */
        default void unsubscribe(JsonObject params) {}

        /** The last call. */
        default void destroy() {}
    }
}
