package io.cryo.bench.load;

import io.cryo.internal.transport.Payload;
import java.io.IOException;

/** Subscribes and publishes with the texts that {@link io.cryo.bench.app.MessageHandlers} understands. */
final class CryoTopicClient extends CryoProtocolClient implements TopicClient {
    private final String topic;
    private final DeliveryFinder deliveries;
    private boolean subscribed;

    CryoTopicClient(Destination destination, String topic, DeliveryFinder deliveries) {
        super(destination, false);
        this.topic = topic;
        this.deliveries = deliveries;
    }

    @Override
    void onOpen() {
        sendData(Payload.text(topic));
    }

    @Override
    void onData(byte[] data) throws IOException {
        subscribed |= !deliveries.findIn(data, 0, data.length);
    }

    @Override
    boolean isReady() {
        return subscribed;
    }

    @Override
    public WebSocketClient connection() {
        return this;
    }

    @Override
    public void publish(String name, String text) {
        sendData(Payload.text(name + " " + text));
    }
}
