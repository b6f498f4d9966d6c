package io.cryo.bench.load;

/** The protocols in which a fan-out's clients subscribe and publish. */
public enum TopicProtocol {
    CRYO,
    ACTION_CABLE,
    BAYEUX,
    /** Bayeux with CometD's acknowledgement extension. */
    ACKNOWLEDGED_BAYEUX,
    SOCKET_IO;

    TopicClient newClient(Destination destination, String topic, TopicClient.DeliveryFinder deliveries) {
        return switch (this) {
            case CRYO -> new CryoTopicClient(destination, topic, deliveries);
            case ACTION_CABLE -> new CableTopicClient(destination, topic, deliveries);
            case BAYEUX -> new BayeuxTopicClient(destination, topic, deliveries, false);
            case ACKNOWLEDGED_BAYEUX -> new BayeuxTopicClient(destination, topic, deliveries, true);
            case SOCKET_IO -> new SocketIoTopicClient(destination, topic, deliveries);
        };
    }
}
