package io.cryo.client;

import static io.cryo.testing.PlainServer.WAITER;
import static io.cryo.testing.PlainServer.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.cryo.Delivery;
import io.cryo.IncomingStream;
import io.cryo.Protocol;
import io.cryo.StreamReceived;
import io.cryo.StreamSender;
import io.cryo.testing.PlainServer;
import io.cryo.testing.TestClient;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.SubmissionPublisher;
import java.util.function.UnaryOperator;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** Every case in both dialects and both directions. */
@ParameterizedClass
@CsvSource({"CRYO_3, true", "CRYO_3, false", "CAMP, true", "CAMP, false"})
class ClientStreamsTest {
    private static final int SIZE = 3_000_001;
    private static final long ENDLESS = Long.MAX_VALUE;

    private record Taken(IncomingStream stream, InputStream content) {}

    private final Protocol protocol;
    private final boolean upload;
    private final Queue<Taken> taken = new ConcurrentLinkedQueue<>();
    private volatile UnaryOperator<IncomingStream> narrow = UnaryOperator.identity();

    @AutoClose
    private final PlainServer server = new PlainServer(builder ->
            builder.setting("cryo.resume.window", "1m").on(StreamReceived.class, event -> take(event.stream())));

    private TestClient client;
    private StreamSender sender;

    ClientStreamsTest(Protocol protocol, boolean upload) {
        this.protocol = protocol;
        this.upload = upload;
    }

    @BeforeEach
    void connect() {
        client = server.connect(builder -> builder.protocol(protocol).listener(new ClientListener() {
            @Override
            public void onStream(CryoClient same, IncomingStream stream) {
                take(stream);
            }
        }));
        sender = upload ? client.client() : client.session();
    }

    private void take(IncomingStream stream) {
        taken.add(new Taken(stream, narrow.apply(stream).inputStream()));
    }

    private Taken next() {
        return WAITER.poll("a stream", () -> Optional.ofNullable(taken.poll()));
    }

    @Test
    void pushesAnInputAndAFile(@TempDir Path folder) throws IOException {
        CompletionStage<Delivery> input = sender.sendStream("naïve.bin", new Noise(SIZE));
        Taken first = next();
        assertThat(first.stream().name()).isEqualTo("naïve.bin");
        assertThat(first.content().readAllBytes()).isEqualTo(Noise.bytes(SIZE));
        assertThat(result(input)).isEqualTo(Delivery.ACKNOWLEDGED);

        CompletionStage<Delivery> file = sender.sendStream("file", noiseIn(folder));
        assertThat(next().content().readAllBytes()).isEqualTo(Noise.bytes(SIZE));
        assertThat(result(file)).isEqualTo(Delivery.ACKNOWLEDGED);
    }

    @Test
    void onlyCampPullsARangeOfAnOffer(@TempDir Path folder) throws IOException {
        narrow = stream -> stream.isPulled() ? stream.range(70_000, 200_001) : stream;

        CompletionStage<Delivery> sent = sender.offerStream("file", noiseIn(folder));

        byte[] whole = Noise.bytes(SIZE);
        assertThat(next().content().readAllBytes())
                .isEqualTo(protocol == Protocol.CAMP ? Arrays.copyOfRange(whole, 70_000, 200_001) : whole);
        assertThat(result(sent)).isEqualTo(Delivery.ACKNOWLEDGED);
    }

    private static Path noiseIn(Path folder) throws IOException {
        return Files.write(folder.resolve("noise"), Noise.bytes(SIZE));
    }

    @Test
    void cancellingStopsTheSenderAndSparesTheSession() throws IOException {
        CompletionStage<Delivery> sent = sender.sendStream("endless", new Noise(ENDLESS));
        InputStream content = next().content();
        assertThat(content.readNBytes(100_000)).isEqualTo(Noise.bytes(100_000));

        content.close();

        assertThat(result(sent)).isEqualTo(Delivery.CANCELLED);
        client.send("still here");
    }

    @Test
    void aBrokenSourceFailsBothEnds() throws IOException {
        IllegalStateException failure = new IllegalStateException("the disk is gone");
        try (SubmissionPublisher<ByteBuffer> source = new SubmissionPublisher<>()) {
            CompletionStage<Delivery> sent = sender.sendStream("doomed", source);
            Awaitility.await().until(source::hasSubscribers);
            source.submit(ByteBuffer.wrap(new byte[] {1, 2, 3}));
            InputStream content = next().content();
            assertThat(content.readNBytes(3)).containsExactly(1, 2, 3);

            source.closeExceptionally(failure);

            assertThatIOException().isThrownBy(content::readAllBytes).withMessageContaining("gave the stream up");
            assertThatExceptionOfType(IllegalStateException.class)
                    .isThrownBy(() -> result(sent))
                    .isSameAs(failure);
        }
    }

    @Test
    void aLostLinkBreaksTheStreamButNotTheSession() throws IOException {
        CompletionStage<Delivery> sent = sender.sendStream("endless", new Noise(ENDLESS));
        InputStream content = next().content();
        content.skipNBytes(100_000);
        CompletionStage<String> rest = CompletableFuture.supplyAsync(() -> Noise.fingerprint(content));

        client.cutLink();

        assertThatExceptionOfType(UncheckedIOException.class).isThrownBy(() -> result(rest));
        assertThat(result(sent)).isEqualTo(Delivery.CLOSED);
        assertThat(client.restoreLink()).isTrue();
        CompletionStage<Delivery> again = sender.sendStream("again", new Noise(SIZE));
        assertThat(next().content().readAllBytes()).isEqualTo(Noise.bytes(SIZE));
        assertThat(result(again)).isEqualTo(Delivery.ACKNOWLEDGED);
    }
}
