package io.cryo.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Delivery;
import io.cryo.EmbeddedServer;
import io.cryo.IncomingStream;
import io.cryo.StreamReceived;
import io.cryo.TextReceived;
import io.cryo.internal.testing.Recorder;
import io.cryo.internal.testing.Waiter;
import io.cryo.support.NodeProcess;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The server's heap is an eighth of what goes through it in each direction. */
@Tag("wide")
class GibibyteIT {
    private static final long SIZE = 1L << 30;
    private static final Waiter WAITER = new Waiter(Duration.ofMinutes(5));
    private static final Executor OWN_THREAD = task -> new Thread(task).start();

    /** Echoes texts, and answers a stream with one of its own and, at the end, with its fingerprint in an error frame. */
    public static final class Server {
        public static void main(String[] none) {
            EmbeddedServer.builder()
                    .port(Integer.getInteger("cryo.port"))
                    .validator("good"::equals)
                    .on(TextReceived.class, event -> event.session().sendText(event.text()))
                    .on(StreamReceived.class, event -> {
                        fingerprint(event.stream()).thenAccept(event.session()::sendError);
                        event.session().sendStream("down", new Noise(SIZE));
                    })
                    .start();
        }
    }

    private static CompletableFuture<String> fingerprint(IncomingStream stream) {
        InputStream content = stream.inputStream();
        return CompletableFuture.supplyAsync(() -> Noise.fingerprint(content), OWN_THREAD);
    }

    @Test
    void aGibibyteGoesUpAndDownIntactWhileMessagesFlow() {
        Recorder echoes = new Recorder();
        CompletableFuture<String> downloaded = new CompletableFuture<>();
        CompletableFuture<String> uploaded = new CompletableFuture<>();
        ClientListener listener = new ClientListener() {
            @Override
            public void onText(CryoClient client, String text) {
                echoes.onText(client, text);
            }

            @Override
            public void onStream(CryoClient client, IncomingStream stream) {
                fingerprint(stream).exceptionally(Throwable::toString).thenAccept(downloaded::complete);
            }

            @Override
            public void onError(CryoClient client, String message) {
                uploaded.complete(message);
            }

            @Override
            public void onClosed(CryoClient client, int code, String reason) {
                echoes.onClosed(client, code, reason);
            }
        };
        try (NodeProcess server = new NodeProcess(Server.class, "-Xmx128m", "-XX:+ExitOnOutOfMemoryError");
                CryoClient client = CryoClient.to(server.awaitListening().url("ws", "/cryo"))
                        .token("good")
                        .noReconnect()
                        .listener(listener)
                        .connect()) {
            CompletableFuture<Delivery> sent =
                    client.sendStream("up", new Noise(SIZE)).toCompletableFuture();
            int roundTrips = 0;
            while (!sent.isDone() && !downloaded.isDone()) {
                String text = "text " + roundTrips++;
                client.sendText(text);
                assertThat(WAITER.poll(text, () -> echoes.take(String.class, text)))
                        .isEqualTo(text);
            }

            String expected = Noise.fingerprint(new Noise(SIZE));
            assertThat(WAITER.await("the upload", sent)).isEqualTo(Delivery.ACKNOWLEDGED);
            assertThat(WAITER.await("the server's verdict", uploaded)).isEqualTo(expected);
            assertThat(WAITER.await("the download", downloaded)).isEqualTo(expected);
            // A text waits only behind what the buffers hold, which is a few mebibytes however fast the machine is.
            assertThat(roundTrips).isGreaterThan(10);
        }
    }
}
