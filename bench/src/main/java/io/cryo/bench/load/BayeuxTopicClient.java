package io.cryo.bench.load;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A Bayeux client on a WebSocket. With CometD's acknowledgement extension, the server sends a batch of deliveries only
 * ahead of a connect's reply, and the next connect acknowledges that batch.
 */
final class BayeuxTopicClient extends TextTopicClient {
    private static final Pattern CLIENT_ID = Pattern.compile("\"clientId\":\"([^\"]+)\"");
    private static final Pattern BATCH_NUMBER = Pattern.compile("\"ack\":(\\d+)");

    private final String token;
    private final boolean acknowledges;
    private String clientId = "";
    private int lastId;

    BayeuxTopicClient(Destination destination, String topic, DeliveryFinder deliveries, boolean acknowledges) {
        super(destination, "", topic, deliveries);
        token = destination.token();
        this.acknowledges = acknowledges;
    }

    @Override
    void onOpen() {
        sendText("[{\"channel\":\"/meta/handshake\",\"version\":\"1.0\",\"id\":\"0\","
                + "\"supportedConnectionTypes\":[\"websocket\"],"
                + "\"ext\":{\"token\":\"" + token + "\"" + (acknowledges ? ",\"ack\":true" : "") + "}}]");
    }

    @Override
    void onControl(String message) throws IOException {
        if (message.contains("\"successful\":false")) {
            throw new IOException("Refused: " + message);
        } else if (message.contains("/meta/handshake")) {
            clientId = find(CLIENT_ID, message);
            sendMessage("/meta/subscribe", ",\"subscription\":\"/" + topic + "\"");
            sendConnect("0");
        } else if (message.contains("/meta/connect")) {
            sendConnect(acknowledges ? find(BATCH_NUMBER, message) : "");
        }
        subscribed |= message.contains("/meta/subscribe");
    }

    private void sendConnect(String lastBatch) {
        String extension = acknowledges ? ",\"ext\":{\"ack\":" + lastBatch + "}" : "";
        sendMessage("/meta/connect", ",\"connectionType\":\"websocket\"" + extension);
    }

    @Override
    void sendDisconnect() {
        sendMessage("/meta/disconnect", "");
    }

    @Override
    public void publish(String name, String text) {
        sendMessage("/" + name, ",\"data\":\"" + text + "\"");
    }

    private void sendMessage(String channel, String moreFields) {
        sendText("[{\"channel\":\"" + channel + "\",\"clientId\":\"" + clientId + "\",\"id\":\"" + ++lastId + "\""
                + moreFields + "}]");
    }

    private static String find(Pattern field, String message) throws IOException {
        Matcher found = field.matcher(message);
        if (!found.find()) {
            throw new IOException("Nothing matches " + field + " in " + message);
        }
        return found.group(1);
    }
}
