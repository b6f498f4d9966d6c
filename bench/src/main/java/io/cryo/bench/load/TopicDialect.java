package io.cryo.bench.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.cryo.internal.transport.Payload;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;

/** How each server's clients subscribe and publish. */
public enum TopicDialect {
    CRYO,
    BAYEUX,
    SOCKET_IO;

    /** Finds the deliveries in a message from the server. */
    interface Deliveries {
        /** Says whether there were any. */
        boolean takeFrom(byte[] bytes, int from, int to) throws IOException;
    }

    /** A connection that is ready once it is subscribed, and a way to publish a text to a topic on it. */
    record Member(Connection connection, BiConsumer<String, String> publisher) {}

    Member join(Target target, String topic, Deliveries deliveries) {
        return switch (this) {
            case CRYO -> {
                CryoMember member = new CryoMember(target, topic, deliveries);
                yield new Member(member, (name, text) -> member.sendData(Payload.text(name + " " + text)));
            }
            case BAYEUX -> {
                BayeuxMember member = new BayeuxMember(target, topic, deliveries);
                yield new Member(member, (name, text) -> member.say("/" + name, ",\"data\":\"" + text + "\""));
            }
            case SOCKET_IO -> {
                SocketIoMember member = new SocketIoMember(target, topic, deliveries);
                yield new Member(
                        member, (name, text) -> member.sendText("42[\"publish\",\"" + name + "\",\"" + text + "\"]"));
            }
        };
    }

    private static final class CryoMember extends CryoConnection {
        private final String topic;
        private final Deliveries deliveries;
        private boolean subscribed;

        CryoMember(Target target, String topic, Deliveries deliveries) {
            super(target, false);
            this.topic = topic;
            this.deliveries = deliveries;
        }

        @Override
        void onOpen() {
            sendData(Payload.text(topic));
        }

        @Override
        void onData(byte[] data) throws IOException {
            subscribed |= !deliveries.takeFrom(data, 0, data.length);
        }

        @Override
        boolean isReady() {
            return subscribed;
        }
    }

    private abstract static class TextMember extends Connection {
        final String topic;
        boolean subscribed;

        private final Deliveries deliveries;

        TextMember(String pathAndQuery, String topic, Deliveries deliveries) {
            super(pathAndQuery);
            this.topic = topic;
            this.deliveries = deliveries;
        }

        abstract void onControl(String message) throws IOException;

        @Override
        final void onMessage(ByteBuffer message) throws IOException {
            int from = message.arrayOffset();
            if (!deliveries.takeFrom(message.array(), from, from + message.remaining())) {
                onControl(ISO_8859_1.decode(message).toString());
            }
        }

        @Override
        final boolean isReady() {
            return subscribed;
        }
    }

    private static final class BayeuxMember extends TextMember {
        private String clientId = "";

        BayeuxMember(Target target, String topic, Deliveries deliveries) {
            super(target.path(), topic, deliveries);
        }

        @Override
        void onOpen() {
            sendText("[{\"channel\":\"/meta/handshake\",\"version\":\"1.0\","
                    + "\"supportedConnectionTypes\":[\"websocket\"]}]");
        }

        @Override
        void onControl(String message) throws IOException {
            if (message.contains("\"successful\":false")) {
                throw new IOException("Refused: " + message);
            } else if (message.contains("/meta/handshake")) {
                clientId = message.replaceAll(".*\"clientId\":\"([^\"]+)\".*", "$1");
                say("/meta/subscribe", ",\"subscription\":\"/" + topic + "\"");
            }
            if (message.contains("/meta/handshake") || message.contains("/meta/connect")) {
                say("/meta/connect", ",\"connectionType\":\"websocket\"");
            }
            subscribed |= message.contains("/meta/subscribe");
        }

        @Override
        void sayGoodbye() {
            say("/meta/disconnect", "");
        }

        void say(String channel, String fields) {
            sendText("[{\"channel\":\"" + channel + "\",\"clientId\":\"" + clientId + "\"" + fields + "}]");
        }
    }

    private static final class SocketIoMember extends TextMember {
        SocketIoMember(Target target, String topic, Deliveries deliveries) {
            super(target.path() + "?EIO=4&transport=websocket", topic, deliveries);
        }

        @Override
        void onOpen() {}

        @Override
        void onControl(String message) {
            if (message.startsWith("0")) {
                sendText("40");
            } else if (message.startsWith("40")) {
                sendText("42[\"subscribe\",\"" + topic + "\"]");
            } else if (message.equals("2")) {
                sendText("3");
            }
            subscribed |= message.contains("subscribed");
        }
    }
}
