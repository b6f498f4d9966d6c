package io.cryo.support;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;

/** A Cryo client on a real socket, for tests of what is on the wire. Every wait is bounded. */
public final class RawCryoClient extends CryoWire implements AutoCloseable {
    private static final int TIMEOUT_SECONDS = 30;
    private static final HttpClient HTTP = HttpClient.newHttpClient();
    private static final byte[] END = {};

    /** The code and reason of a close. A connection that ended without a close frame reads as 1006. */
    public record Closed(int code, String reason) {}

    private final BlockingQueue<byte[]> arrived = new LinkedBlockingQueue<>();
    private final CompletableFuture<Closed> closed = new CompletableFuture<>();
    private final WebSocket socket;

    /**
     * Connects.
     *
     * @param url with its whole query, which {@link Sid#query} builds
     * @param headers names and values, alternating
     */
    public RawCryoClient(String url, Sid sid, String... headers) {
        super(sid);
        WebSocket.Builder builder = HTTP.newWebSocketBuilder();
        for (int i = 0; i < headers.length; i += 2) {
            builder.header(headers[i], headers[i + 1]);
        }
        socket = await(builder.buildAsync(URI.create(url), new Listener()));
    }

    /** Connects to an endpoint such as {@code ws://127.0.0.1:8080/cryo}. */
    public static RawCryoClient connect(String endpoint, Sid sid, String token) {
        return new RawCryoClient(endpoint + "?" + sid.query(token), sid);
    }

    /** Connects a Cryo 2 sid and does the CALE handshake. */
    public static RawCryoClient connectSecured(String endpoint, Sid sid, String token) {
        RawCryoClient client = new RawCryoClient(endpoint + "?cale=true&" + sid.query(token), sid);
        client.secure();
        return client;
    }

    /** The HTTP status that an upgrade request gets. */
    public static int status(String url, String... headers) {
        try (RawCryoClient accepted = new RawCryoClient(url, null, headers)) {
            return 101;
        } catch (CompletionException failure) {
            if (failure.getCause() instanceof WebSocketHandshakeException refused) {
                return refused.getResponse().statusCode();
            }
            throw failure;
        }
    }

    /** Returns the WebSocket itself, for sending text messages, fragments and close frames. */
    public WebSocket socket() {
        return socket;
    }

    @Override
    public void sendRaw(byte[] message) {
        await(socket.sendBinary(ByteBuffer.wrap(message), true));
    }

    @Override
    public byte[] nextRaw() {
        try {
            byte[] message = arrived.poll(TIMEOUT_SECONDS, SECONDS);
            if (message == null || message == END) {
                throw new AssertionError("The server sent nothing more; its close was " + closed.getNow(null));
            }
            return message;
        } catch (InterruptedException interrupted) {
            throw new AssertionError(interrupted);
        }
    }

    public Closed awaitClose() {
        return await(closed.copy());
    }

    private static <T> T await(CompletableFuture<T> future) {
        return future.orTimeout(TIMEOUT_SECONDS, SECONDS).join();
    }

    /** Drops the connection without a closing handshake. */
    @Override
    public void close() {
        socket.abort();
    }

    private final class Listener implements WebSocket.Listener {
        private final ByteArrayOutputStream partial = new ByteArrayOutputStream();

        @Override
        public CompletionStage<?> onBinary(WebSocket source, ByteBuffer data, boolean last) {
            byte[] part = new byte[data.remaining()];
            data.get(part);
            partial.writeBytes(part);
            if (last) {
                arrived.add(partial.toByteArray());
                partial.reset();
            }
            source.request(1);
            return null;
        }

        @Override
        public CompletionStage<?> onClose(WebSocket source, int code, String reason) {
            closed.complete(new Closed(code, reason));
            arrived.add(END);
            return null;
        }

        @Override
        public void onError(WebSocket source, Throwable failure) {
            onClose(source, 1006, failure.toString());
        }
    }
}
