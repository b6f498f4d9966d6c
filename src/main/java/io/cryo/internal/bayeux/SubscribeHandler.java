package io.cryo.internal.bayeux;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.topic.SessionSubscription;
import io.cryo.topic.TopicAction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/** Subscribes and unsubscribes, in a session's callback. An array of channels is applied whole or not at all. */
record SubscribeHandler(BayeuxContext context, ChannelAccess access) {
    private record RequestedChannel(TopicSelector selector, boolean isGranted) {}

    /** Subscribes to the message's channels. The stage completes once the broker delivers to all of them. */
    CompletableFuture<Void> subscribe(BayeuxClient client, BayeuxCommand command) {
        Session session = client.session();
        List<RequestedChannel> requestedChannels = channelsOf(client, command).stream()
                .map(channel -> authorize(session, command, channel))
                .toList();
        Set<TopicSelector> present = context.hub().subscriptionsOf(session).stream()
                .map(SessionSubscription::selector)
                .collect(Collectors.toSet());
        List<SessionSubscription> added = new ArrayList<>();
        try {
            for (RequestedChannel requested : requestedChannels) {
                if (!present.contains(requested.selector())) {
                    added.add(
                            requested.isGranted()
                                    ? context.hub().subscribe(session, requested.selector(), client.sink())
                                    : context.hub().subscribeAsClient(session, requested.selector(), client.sink()));
                }
            }
        } catch (RuntimeException refused) {
            added.forEach(SessionSubscription::close);
            throw refused;
        }
        return CompletableFuture.allOf(added.stream()
                        .map(subscription -> subscription.ready().toCompletableFuture())
                        .toArray(CompletableFuture<?>[]::new))
                .whenComplete((nothing, failure) -> added.forEach(
                        failure == null ? SessionSubscription::startDelivery : SessionSubscription::close));
    }

    private RequestedChannel authorize(Session session, BayeuxCommand command, String channel) {
        boolean isGranted = access.grants(session, command, channel, TopicAction.SUBSCRIBE);
        // Check each channel before subscribing to any. The hub checks too, but by then the earlier channels would have
        // fired their events.
        if (!isGranted && command.subscriptions().size() > 1) {
            context.hub().authorize(session, ChannelNames.topicOf(channel), TopicAction.SUBSCRIBE);
        }
        return new RequestedChannel(ChannelNames.selectorOf(channel), isGranted);
    }

    void unsubscribe(BayeuxClient client, BayeuxCommand command) {
        Set<TopicSelector> unwanted = channelsOf(client, command).stream()
                .map(ChannelNames::selectorOf)
                .collect(Collectors.toSet());
        context.hub().subscriptionsOf(client.session()).stream()
                .filter(subscription -> unwanted.contains(subscription.selector()))
                .forEach(SessionSubscription::close);
    }

    /**
     * Checks and returns the message's channels. Service channels are left out: CometD subscribes to them only to hear
     * a service's answers, and they are not topics.
     */
    private List<String> channelsOf(BayeuxClient client, BayeuxCommand command) {
        command.required("subscription");
        List<String> channels = command.subscriptions();
        if (channels.size() > context.settings().maxBatch()) {
            throw BayeuxError.limit("", "Too many channels in one message");
        }
        for (String channel : channels) {
            if (!ChannelNames.isNameOrPattern(channel, client.family())) {
                throw BayeuxError.invalidChannel(channel);
            }
            if (ChannelNames.isMeta(channel)
                    || (ChannelNames.isService(channel) && client.family() == ClientFamily.FAYE)) {
                throw BayeuxError.forbidden(channel);
            }
        }
        return channels.stream()
                .distinct()
                .filter(channel -> !ChannelNames.isService(channel))
                .toList();
    }
}
