package io.cryo.bench.load;

import java.io.IOException;

/** An Action Cable client of {@link io.cryo.bench.app.cable.TopicChannel}. */
final class CableTopicClient extends TextTopicClient {
    private final String identifier;

    CableTopicClient(Destination destination, String topic, DeliveryFinder deliveries) {
        super(destination, "?jid=" + destination.token(), topic, deliveries);
        identifier = quote("{\"channel\":\"TopicChannel\",\"topic\":\"" + topic + "\"}");
    }

    @Override
    void onControl(String message) throws IOException {
        if (message.contains("\"welcome\"")) {
            sendText("{\"command\":\"subscribe\",\"identifier\":" + identifier + "}");
        } else if (message.contains("\"confirm_subscription\"")) {
            subscribed = true;
        } else if (!message.contains("\"ping\"")) {
            throw new IOException("Unexpected " + message);
        }
    }

    @Override
    public void publish(String name, String text) {
        String data = quote("{\"action\":\"publish\",\"topic\":\"" + name + "\",\"text\":\"" + text + "\"}");
        sendText("{\"command\":\"message\",\"identifier\":" + identifier + ",\"data\":" + data + "}");
    }

    /** Action Cable nests JSON as a string within JSON. */
    private static String quote(String json) {
        return '"' + json.replace("\"", "\\\"") + '"';
    }
}
