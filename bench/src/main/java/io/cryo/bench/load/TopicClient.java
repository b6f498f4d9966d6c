package io.cryo.bench.load;

import java.io.IOException;

/** A client of any protocol that subscribes to one topic when it connects, and can publish to any topic. */
interface TopicClient {
    /** Finds, checks and counts the deliveries in a message from the server. */
    interface DeliveryFinder {
        /** Returns whether the bytes between the two indexes held any delivery. */
        boolean findIn(byte[] bytes, int from, int to) throws IOException;
    }

    /** The connection, which is ready once the subscription is confirmed. */
    WebSocketClient connection();

    /** Queues the message. It leaves with the connection's next flush. */
    void publish(String topic, String text);
}
