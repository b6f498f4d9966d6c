package io.cryo.internal.cable;

import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cable.CableSettings.StreamPresence;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.util.Host;
import io.cryo.topic.TopicAction;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicPolicy;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.logging.Handler;

/**
 * The channels of AnyCable, Turbo and CableReady that need no class in the application. Each subscription receives the
 * one stream that its identifier names.
 */
final class BuiltInChannels {
    private static final String SIGNED_NAME = "signed_stream_name";
    /** The action that publishes. On {@code $pubsub}, AnyCable's client only sends actions that start with "$". */
    private static final String PUBLISH = "$publish";

    private final TopicHub hub;
    private final CableSettings settings;
    private final CableSecrets secrets;
    private final boolean hasPolicies;

    BuiltInChannels(Host host, TopicHub hub, CableSettings settings, CableSecrets secrets) {
        this.hub = hub;
        this.settings = settings;
        this.secrets = secrets;
        hasPolicies = !host.components(TopicPolicy.class).isEmpty();
    }

    Map<String, Channel> byName() {
        return Map.of(
                "$pubsub", new PubSubChannel(),
                "Turbo::StreamsChannel", new SignedHtmlChannel(hub, secrets.turbo, SIGNED_NAME, secrets.hasTurboSecret),
                "CableReady::Stream", new SignedHtmlChannel(hub, secrets.streams, "identifier", false));
    }

    private static String verified(Optional<StreamSigner> signer, String signed) throws CommandRejectedException {
        return signer.orElseThrow(() -> new CommandRejectedException(
                        "cryo.cable.streams-secret or turbo-secret is not set, nor cryo.secret"))
                .verify(signed)
                .filter(TopicSelector::isValidName)
                .orElseThrow(() -> new CommandRejectedException(
                        "its stream name is not signed with cryo.cable.streams-secret or turbo-secret"));
    }

    /** Turbo's and CableReady's channel, which sends HTML from a stream whose name the application has signed. */
    private record SignedHtmlChannel(
            TopicHub hub, Optional<StreamSigner> signer, String parameter, boolean hasOwnSecret) implements Channel {

        /**
         * Leaves a name that we cannot verify to the back end, unless a secret is set for this channel. By default
         * Rails signs with a key of its own, and then only Rails can verify the name.
         */
        @Override
        public boolean decides(JsonObject params) {
            return hasOwnSecret
                    || signer.flatMap(key -> key.verify(params.getString(parameter, "")))
                            .isPresent();
        }

        @Override
        public Handler open(ChannelSubscription subscription, JsonObject params) throws CommandRejectedException {
            String stream = verified(signer, params.getString(parameter, ""));
            return new SingleStreamHandler(hub, subscription, stream, false, StreamPresence.OFF);
        }

        @Override
        public boolean isRestorable() {
            return true;
        }

        @Override
        public boolean takesOnlyBroadcasts() {
            return true;
        }
    }

    /** AnyCable's {@code $pubsub} channel, for signed and public streams. */
    private final class PubSubChannel implements Channel {
        @Override
        public boolean decides(JsonObject params) {
            return secrets.streams.isPresent() || !params.containsKey(SIGNED_NAME);
        }

        @Override
        public Handler open(ChannelSubscription subscription, JsonObject params) throws CommandRejectedException {
            if (params.containsKey(SIGNED_NAME)) {
                String stream = verified(secrets.streams, params.getString(SIGNED_NAME, ""));
                return new SingleStreamHandler(
                        hub, subscription, stream, settings.signedWhispers(), settings.streamPresence());
            }
            String stream = params.getString("stream_name", "");
            if (!settings.publicStreams()) {
                throw new CommandRejectedException("cryo.cable.public-streams is off");
            }
            if (!TopicSelector.isValidName(stream) || !may(subscription, stream, TopicAction.SUBSCRIBE)) {
                throw new CommandRejectedException("its stream name is not valid, or no TopicPolicy grants it");
            }
            boolean whispers = may(subscription, stream, TopicAction.WHISPER);
            boolean joins = may(subscription, stream, TopicAction.JOIN);
            return new SingleStreamHandler(
                    hub, subscription, stream, whispers, joins ? settings.streamPresence() : StreamPresence.OFF);
        }

        /** Asks the topic policies, so that a public stream cannot bypass the rules that other protocols obey. */
        private boolean may(ChannelSubscription subscription, String stream, TopicAction action) {
            return !hasPolicies
                    || hub.access(subscription.session().identity(), stream, action)
                            .isGranted();
        }

        @Override
        public boolean isRestorable() {
            return true;
        }
    }

    /** Handles a subscription to one stream. It saves no state, so a restore checks the signature or policies again. */
    private record SingleStreamHandler(
            TopicHub hub, ChannelSubscription subscription, String stream, boolean whispers, StreamPresence presence)
            implements Channel.Handler {

        @Override
        public void subscribe(JsonObject params) throws CommandRejectedException {
            try {
                subscription.streamFrom(stream);
            } catch (TopicException tooMany) {
                throw new CommandRejectedException("the connection has cryo.topics.max-subscriptions already");
            }
            if (whispers) {
                subscription.allowWhispers(stream);
            }
            switch (presence) {
                case CLIENT_ID -> subscription.allowPresence(stream);
                case USER_NAME ->
                    subscription.allowPresence(stream, hub.presence().memberIdOf(subscription.session()));
                case OFF -> {}
            }
        }

        @Override
        public void restore(SavedSession.SubscriptionState saved) throws CommandRejectedException {
            subscribe(JsonValue.EMPTY_JSON_OBJECT);
        }

        @Override
        public void onStreamRemoved() {
            subscription.reject();
        }

        @Override
        public CompletionStage<?> perform(String action, JsonObject data, String dataText)
                throws CommandRejectedException {
            JsonValue message = data.get("data");
            if (!action.equals(PUBLISH) || message == null) {
                throw new CommandRejectedException("a stream's only action is " + PUBLISH + ", with data");
            }
            return subscription.countFailure(hub.publishAsClient(
                    subscription.session(), Publication.stored(stream, BroadcastParser.contentOf(message))));
        }
    }
}
