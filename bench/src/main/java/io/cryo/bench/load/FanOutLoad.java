package io.cryo.bench.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.Arrays;
import java.util.UUID;
import java.util.stream.IntStream;

/**
 * One publisher and many subscribers. Subscribers and messages go to the topics in turn, and each subscriber must get
 * exactly its topic's messages, in order. A message is 64 characters: a mark, its number, and filler.
 */
public final class FanOutLoad extends Load {
    private static final char MARK = '#';
    private static final int DIGITS = 9;
    private static final String FILLER = "x".repeat(64 - 1 - DIGITS);
    private static final byte[] FILLER_BYTES = FILLER.getBytes(ISO_8859_1);

    private final String prefix = "t" + UUID.randomUUID().toString().substring(0, 8) + "-";
    private final int topics;
    private final int perTopic;
    private final TopicDialect.Member publisher;
    /** By message number, modulo the length. */
    private final long[] dueTimes = new long[1 << 16];

    private int published;
    private long delivered;
    private int inFlight;

    public FanOutLoad(Target target, TopicDialect dialect, int topics, int subscribersPerTopic) throws IOException {
        super(target);
        this.topics = topics;
        this.perTopic = subscribersPerTopic;
        publisher = dialect.join(target, prefix + "unused", (bytes, from, to) -> false);
        connect(IntStream.rangeClosed(0, topics * perTopic)
                .mapToObj(i -> i == 0 ? publisher : dialect.join(target, prefix + i % topics, new Inbox(i % topics)))
                .map(TopicDialect.Member::connection)
                .toList());
    }

    @Override
    void sendOne(long dueAt) throws IOException {
        dueTimes[published % dueTimes.length] = dueAt;
        String number = Integer.toString(published);
        String text = MARK + "0".repeat(DIGITS - number.length()) + number + FILLER;
        publisher.publisher().accept(prefix + published++ % topics, text);
        if (inFlight == 0) {
            publisher.connection().flush();
        }
    }

    @Override
    void keepInFlight(int messages) throws IOException {
        inFlight = messages;
        topUp();
    }

    /** Half a window at a time, in one write, so that the publisher's own cost stays small. */
    private void topUp() throws IOException {
        if (inFlight > 0 && published - delivered / perTopic <= inFlight / 2) {
            while (published - delivered / perTopic < inFlight) {
                sendOne(System.nanoTime());
            }
            publisher.connection().flush();
        }
    }

    @Override
    boolean isAllAnswered() {
        return delivered == (long) published * perTopic;
    }

    private final class Inbox implements TopicDialect.Deliveries {
        private int expected;

        Inbox(int topic) {
            expected = topic;
        }

        @Override
        public boolean takeFrom(byte[] bytes, int from, int to) throws IOException {
            boolean found = false;
            for (int at = from; at < to; at++) {
                if (bytes[at] == MARK) {
                    at = take(bytes, at + 1) - 1;
                    found = true;
                }
            }
            return found;
        }

        /** Returns where the message ends. */
        private int take(byte[] bytes, int start) throws IOException {
            int number = 0;
            for (int i = start; i < start + DIGITS; i++) {
                number = number * 10 + bytes[i] - '0';
            }
            int end = start + DIGITS + FILLER_BYTES.length;
            if (number != expected
                    || !Arrays.equals(bytes, start + DIGITS, end, FILLER_BYTES, 0, FILLER_BYTES.length)) {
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
