package io.cryo.bench.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;

/** What the clients of the text protocols share: a message either holds deliveries or is a control message. */
abstract class TextTopicClient extends WebSocketClient implements TopicClient {
    final String topic;
    boolean subscribed;

    private final DeliveryFinder deliveries;

    TextTopicClient(Destination destination, String query, String topic, DeliveryFinder deliveries) {
        super(destination, query);
        this.topic = topic;
        this.deliveries = deliveries;
    }

    /** Handles a message that holds no delivery. */
    abstract void onControl(String message) throws IOException;

    @Override
    void onOpen() {}

    @Override
    final void onMessage(ByteBuffer message) throws IOException {
        int from = message.arrayOffset();
        if (!deliveries.findIn(message.array(), from, from + message.remaining())) {
            onControl(new String(message.array(), from, message.remaining(), ISO_8859_1));
        }
    }

    @Override
    final boolean isReady() {
        return subscribed;
    }

    @Override
    public final WebSocketClient connection() {
        return this;
    }
}
