package io.cryo.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.client.ClientBuilder;
import io.cryo.client.ClientSubscription;
import io.cryo.client.CryoClient;
import io.cryo.internal.testing.LoopbackProxy;
import io.cryo.internal.testing.Recorder;
import io.cryo.internal.testing.Waiter;
import io.cryo.topic.TopicMessage;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A real client on a real socket, whose link a test can break. Use it from the test's thread.
 *
 * <p>It keeps all that it receives in one order. Each {@code await} or {@code expect} method for a message takes the
 * next, and fails the test if that is of another kind, or does not come within the server's
 * {@linkplain CryoTestServer#timeout timeout}.
 */
public final class TestClient implements AutoCloseable {
    /** How a client ended. */
    public record Closed(int code, String reason) {}

    /** A stream from the server. Read or close its content: while much is unread, nothing else arrives. */
    public record Download(String name, InputStream content) {}

    private final CryoServer server;
    private final Waiter waiter;
    private final Recorder recorder = new Recorder();
    private final LoopbackProxy proxy;
    private final CryoClient client;

    /** How many times the client had connected when the test broke its connection. */
    private int connectionsAtFault;

    TestClient(CryoServer server, URI address, Waiter waiter, Consumer<ClientBuilder> options) {
        this.server = server;
        this.waiter = waiter;
        proxy = new LoopbackProxy(address.getPort());
        try {
            ClientBuilder builder = CryoClient.to(
                            "ws://" + LoopbackProxy.HOST + ":" + proxy.port() + address.getRawPath())
                    .connectTimeout(waiter.limit())
                    .reconnect(Duration.ofMillis(10), Duration.ofMillis(100));
            options.accept(builder);
            client = builder.listener(recorder).connect();
        } catch (RuntimeException refused) {
            proxy.close();
            throw refused;
        }
    }

    /** The client itself, for streams and for whatever should not wait. */
    public CryoClient client() {
        return client;
    }

    /** The server's side of this client. */
    public CryoSession session() {
        return waiter.poll("the client's session", () -> server.session(client.sessionId()));
    }

    /** Sends a text, and waits until the server has acknowledged it. Its observers may run later. */
    public void send(String text) {
        acknowledged(client.sendText(text));
    }

    /** Sends bytes as {@link #send(String)} sends a text. */
    public void send(byte[] data) {
        acknowledged(client.sendBinary(data));
    }

    private void acknowledged(CompletionStage<Delivery> send) {
        assertEquals(Delivery.ACKNOWLEDGED, waiter.await("an acknowledgement", send), "The end of the send");
    }

    /** Calls a JSON-RPC method as {@link CryoClient#call} does, and returns its result or throws its exception. */
    public <T> T call(String method, @Nullable Object params, Class<T> resultType) {
        return waiter.await("the result of " + method, client.call(method, params, resultType));
    }

    /** Subscribes, and waits until that is live or throws the refusal. Messages and gaps are kept from then on. */
    public ClientSubscription subscribe(String topic) {
        ClientSubscription subscription = client.subscribe(topic, recorder);
        waiter.await("the subscription to " + topic, subscription.ready());
        return subscription;
    }

    /** Takes a text. */
    public String awaitText() {
        return next(String.class, "a text");
    }

    /** Takes exactly these texts, in this order. */
    public void expectText(String... expected) {
        for (String text : expected) {
            assertEquals(text, next(String.class, "the text \"" + text + "\""));
        }
    }

    /** Takes a binary message. */
    public byte[] awaitBinary() {
        return next(byte[].class, "a binary message");
    }

    /** Takes an error frame, and returns its text. */
    public String awaitError() {
        return next(Recorder.ErrorFrame.class, "an error frame").text();
    }

    /** Takes the start of a stream. */
    public Download awaitStream() {
        return next(Download.class, "a stream");
    }

    /** Takes a message of a topic that this client {@linkplain #subscribe subscribed} to. */
    public TopicMessage awaitMessage() {
        return next(TopicMessage.class, "a topic's message");
    }

    /** Takes a gap in a topic that this client {@linkplain #subscribe subscribed} to, and returns the topic. */
    public String awaitGap() {
        return next(Recorder.Gap.class, "a gap").topic();
    }

    private <T> T next(Class<T> type, String what) {
        return waiter.poll(what, () -> recorder.take(type, what));
    }

    /** Fails if anything is left to take, or arrives in that time. Awaiting a later message is faster, and surer. */
    public void expectNothing(Duration time) {
        new Waiter(time).pollQuietly(recorder::peek).ifPresent(unexpected -> {
            throw new AssertionError("Expected nothing, but got " + unexpected);
        });
    }

    /** Waits until the client has ended for good. After a close that allows it, the client reconnects instead. */
    public Closed awaitClosed() {
        return waiter.poll("the client's end", recorder::closed);
    }

    /** Stops taking bytes from the server, as a stalled client does, so that the server's buffers fill up. */
    public void stopReading() {
        proxy.pauseDownstream(true);
    }

    /** Undoes {@link #stopReading()}. Nothing was lost on the way. */
    public void resumeReading() {
        proxy.pauseDownstream(false);
    }

    /** Loses all traffic in both directions, without either side being told, until the link is cut or restored. */
    public void swallowTraffic() {
        keepAway();
        proxy.swallow();
    }

    /**
     * Drops the connection without a close frame, and waits until the client has noticed. The client cannot reconnect
     * until {@link #restoreLink()}.
     */
    public void cutLink() {
        keepAway();
        proxy.cut();
        waiter.poll("the client to notice", () -> Optional.of(client).filter(cut -> !cut.isConnected()));
    }

    private void keepAway() {
        proxy.refuse();
        if (connectionsAtFault == 0) {
            connectionsAtFault = awaitConnectionAfter(0).count();
        }
    }

    /**
     * Lets the client come back after {@link #cutLink()} or {@link #swallowTraffic()}, and waits until it has.
     *
     * @return whether it resumed its session, which needs {@code cryo.resume.window}
     */
    public boolean restoreLink() {
        if (connectionsAtFault == 0) {
            throw new IllegalStateException("The link is not broken");
        }
        int earlier = connectionsAtFault;
        connectionsAtFault = 0;
        proxy.restore();
        return awaitConnectionAfter(earlier).resumed();
    }

    private Recorder.Connections awaitConnectionAfter(int earlier) {
        return waiter.poll("the client to connect", () -> {
            Optional<Recorder.Connections> later =
                    Optional.of(recorder.connections()).filter(seen -> seen.count() > earlier);
            if (later.isEmpty() && recorder.closed().isPresent()) {
                throw new AssertionError(
                        "The client has ended: " + recorder.closed().get());
            }
            return later;
        });
    }

    /** Ends the client and its session. The server does this after each test. */
    @Override
    public void close() {
        proxy.pauseDownstream(false);
        if (connectionsAtFault != 0) {
            proxy.cut();
        }
        client.close();
        // A session whose link is broken would wait for a resume, and be seen by the next test.
        if (connectionsAtFault != 0) {
            server.closeSession(client.sessionId());
        }
        waiter.pollQuietly(() ->
                Optional.of(server).filter(it -> it.session(client.sessionId()).isEmpty()));
        proxy.close();
    }
}
