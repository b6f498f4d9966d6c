package io.cryo.bench.load;

/** A Socket.IO client of {@code peers/socket-io.js}. */
final class SocketIoTopicClient extends TextTopicClient {
    private static final String OPEN = "0";
    private static final String PING = "2";
    private static final String PONG = "3";
    private static final String CONNECT = "40";
    private static final String DISCONNECT = "41";
    private static final String EVENT = "42";

    SocketIoTopicClient(Destination destination, String topic, DeliveryFinder deliveries) {
        super(destination, "?EIO=4&transport=websocket", topic, deliveries);
    }

    @Override
    void onControl(String message) {
        if (message.startsWith(OPEN)) {
            sendText(CONNECT);
        } else if (message.startsWith(CONNECT)) {
            sendText(EVENT + "[\"subscribe\",\"" + topic + "\"]");
        } else if (message.equals(PING)) {
            sendText(PONG);
        }
        subscribed |= message.contains("subscribed");
    }

    @Override
    void sendDisconnect() {
        sendText(DISCONNECT);
    }

    @Override
    public void publish(String name, String text) {
        sendText(EVENT + "[\"publish\",\"" + name + "\",\"" + text + "\"]");
    }
}
