package io.cryo.bench.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;

/**
 * Publishers and subscribers. Subscribers and messages go to the topics in turn, and each subscriber must get exactly
 * its topic's messages, in order. A message holds a mark followed by its number, by which a subscriber finds it in any
 * protocol's envelope without parsing that.
 */
public final class FanOutLoad extends Load {
    /** How many clients and topics there are. Each topic has one publisher, which may serve several topics. */
    public record Shape(int publishers, int topics, int subscribersPerTopic) {
        public static Shape oneTopic(int subscribers) {
            return new Shape(1, 1, subscribers);
        }
    }

    /** The text around a message's mark and number. */
    public enum Content {
        /** 64 characters in all. */
        SHORT_TEXT("", "x".repeat(64 - 1 - DIGITS)),
        /** Only for Cryo's own protocol, because the other clients do not escape what they publish. */
        JSON(TypicalJson.BEFORE_NUMBER, TypicalJson.AFTER_NUMBER);

        private final String before;
        private final String after;

        Content(String before, String after) {
            this.before = before;
            this.after = after;
        }
    }

    private static final char MARK = '#';
    private static final int DIGITS = 9;

    private final String prefix = "t" + UUID.randomUUID().toString().substring(0, 8) + "-";
    private final int topics;
    private final int perTopic;
    private final Content content;
    private final byte[] afterNumber;
    private final List<TopicClient> publishers = new ArrayList<>();
    /** When each message was due, by its number modulo the length. */
    private final long[] dueTimes = new long[1 << 16];

    private int published;
    private long delivered;
    private int inFlight;

    public FanOutLoad(Destination destination, TopicProtocol protocol, Shape shape, Content content)
            throws IOException {
        super(destination);
        topics = shape.topics();
        perTopic = shape.subscribersPerTopic();
        this.content = content;
        afterNumber = content.after.getBytes(ISO_8859_1);
        for (int i = 0; i < shape.publishers(); i++) {
            publishers.add(protocol.newClient(destination, prefix + "unused", (bytes, from, to) -> false));
        }
        List<TopicClient> clients = new ArrayList<>(publishers);
        for (int i = 0; i < topics * perTopic; i++) {
            clients.add(protocol.newClient(destination, prefix + i % topics, new DeliveryCheck(i % topics)));
        }
        connect(clients.stream().map(TopicClient::connection).toList());
    }

    /** Short texts, from one publisher to one topic. */
    public static FanOutLoad oneTopic(Destination destination, TopicProtocol protocol, int subscribers)
            throws IOException {
        return new FanOutLoad(destination, protocol, Shape.oneTopic(subscribers), Content.SHORT_TEXT);
    }

    @Override
    void sendOne(long dueAt) throws IOException {
        dueTimes[published % dueTimes.length] = dueAt;
        String number = Integer.toString(published);
        String text = content.before + MARK + "0".repeat(DIGITS - number.length()) + number + content.after;
        int topic = published++ % topics;
        TopicClient publisher = publishers.get(topic % publishers.size());
        publisher.publish(prefix + topic, text);
        if (inFlight == 0) {
            publisher.connection().flush();
        }
    }

    @Override
    void keepInFlight(int messages) throws IOException {
        inFlight = messages;
        topUp();
    }

    /** Replaces messages in flight only once half of them have arrived, so that publishing stays cheap. */
    private void topUp() throws IOException {
        if (inFlight > 0 && published - delivered / perTopic <= inFlight / 2) {
            while (published - delivered / perTopic < inFlight) {
                sendOne(System.nanoTime());
            }
            for (TopicClient publisher : publishers) {
                publisher.connection().flush();
            }
        }
    }

    @Override
    boolean isAllAnswered() {
        return delivered == (long) published * perTopic;
    }

    /** Checks and counts the deliveries to one subscriber. */
    private final class DeliveryCheck implements TopicClient.DeliveryFinder {
        private int expected;

        DeliveryCheck(int topic) {
            expected = topic;
        }

        @Override
        public boolean findIn(byte[] bytes, int from, int to) throws IOException {
            boolean found = false;
            for (int at = from; at < to; at++) {
                if (bytes[at] == MARK) {
                    at = check(bytes, at + 1) - 1;
                    found = true;
                }
            }
            return found;
        }

        /** Checks the message whose number starts at the index, and returns the index at which the message ends. */
        private int check(byte[] bytes, int start) throws IOException {
            int number = 0;
            for (int i = start; i < start + DIGITS; i++) {
                number = number * 10 + bytes[i] - '0';
            }
            int end = start + DIGITS + afterNumber.length;
            if (number != expected || !Arrays.equals(bytes, start + DIGITS, end, afterNumber, 0, afterNumber.length)) {
                throw new IOException("Expected message " + expected + " unchanged, but got " + number);
            }
            expected += topics;
            delivered++;
            record(dueTimes[number % dueTimes.length], System.nanoTime());
            topUp();
            return end;
        }
    }
}
