package io.cryo.internal.cable;

import jakarta.json.JsonObject;
import java.util.concurrent.CompletionStage;

/** What clients subscribe to: a bean of the application, or a stream by its name. Called in a session's callbacks. */
interface Channel {
    Handler open(ChannelSubscription subscription, JsonObject params) throws Denial;

    boolean isRestorable();

    /** Whether whispers and presence are withheld, because the client would render them as the server's HTML. */
    default boolean takesOnlyBroadcasts() {
        return false;
    }

    /** The channel's side of one subscription. */
    interface Handler {
        void subscribe(JsonObject params) throws Denial;

        /** In place of {@link #subscribe}. */
        void restore(SavedSession.Subscription saved) throws Denial;

        CompletionStage<?> perform(String action, JsonObject data) throws Denial;

        /** The application has unsubscribed the session from one of the streams. */
        default void streamTaken() {}

        /** Only if the subscription was accepted. */
        default void unsubscribe(JsonObject params) {}

        /** The last call. */
        default void destroy() {}
    }
}
