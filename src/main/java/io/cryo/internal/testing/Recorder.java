package io.cryo.internal.testing;

import io.cryo.IncomingStream;
import io.cryo.client.ClientListener;
import io.cryo.client.CryoClient;
import io.cryo.client.SubscriptionListener;
import io.cryo.testing.TestClient.Closed;
import io.cryo.testing.TestClient.Download;
import io.cryo.topic.TopicMessage;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Queues everything that a client receives, of all kinds in the order of arrival, until a test takes it. It is safe
 * from any thread.
 */
public final class Recorder implements ClientListener, SubscriptionListener {
    private static final int MAX_QUOTED = 200;

    public record ErrorFrame(String text) {}

    public record Gap(String topic) {}

    /** How many times the link has come up, and whether the session was resumed the last time. */
    public record Connections(int count, boolean resumed) {}

    private final Queue<Object> received = new ConcurrentLinkedQueue<>();
    private volatile Connections connections = new Connections(0, false);
    private volatile @Nullable Closed closed;

    public Connections connections() {
        return connections;
    }

    public Optional<Closed> closed() {
        return Optional.ofNullable(closed);
    }

    /** Takes the next thing that was received, if there is one, and fails the test if it is not of that type. */
    public <T> Optional<T> take(Class<T> type, String what) {
        // The close is read before the queue. Nothing is received after a close, so an empty queue is then final.
        Closed end = closed;
        Object next = received.poll();
        if (next == null && end != null) {
            throw new AssertionError("Expected " + what + ", but the client has ended: " + end);
        }
        if (next != null && !type.isInstance(next)) {
            throw new AssertionError("Expected " + what + ", but got " + describe(next));
        }
        return Optional.ofNullable(next).map(type::cast);
    }

    /** Describes the next thing that was received, without taking it. */
    public Optional<String> peek() {
        return Optional.ofNullable(received.peek()).map(Recorder::describe);
    }

    private static String describe(Object item) {
        if (item instanceof String text) {
            return "the text \"" + (text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text) + "\"";
        }
        return item instanceof byte[] data ? "a binary message of " + data.length + " bytes" : item.toString();
    }

    @Override
    public void onConnected(CryoClient client, boolean resumed) {
        connections = new Connections(connections.count() + 1, resumed);
    }

    @Override
    public void onText(CryoClient client, String text) {
        received.add(text);
    }

    @Override
    public void onBinary(CryoClient client, byte[] data) {
        received.add(data);
    }

    @Override
    public void onStream(CryoClient client, IncomingStream stream) {
        try {
            received.add(new Download(stream.name(), stream.inputStream()));
        } catch (IllegalStateException ignored) {
            // The test's own listener has already started to read the stream.
        }
    }

    @Override
    public void onError(CryoClient client, String message) {
        received.add(new ErrorFrame(message));
    }

    @Override
    public void onClosed(CryoClient client, int code, String reason) {
        closed = new Closed(code, reason);
    }

    @Override
    public void onMessage(TopicMessage message) {
        received.add(message);
    }

    @Override
    public void onGap(String topic) {
        received.add(new Gap(topic));
    }
}
