package io.cryo.internal.cryo.stream;

import static io.cryo.Protocol.CAMP;
import static io.cryo.Protocol.CRYO_3;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.Delivery;
import io.cryo.IncomingStream;
import io.cryo.Protocol;
import io.cryo.StreamReceived;
import io.cryo.internal.cryo.frame.AckNumbers;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.Frame.StreamCancel;
import io.cryo.internal.cryo.frame.Frame.StreamChunk;
import io.cryo.internal.cryo.frame.Frame.StreamFetch;
import io.cryo.internal.cryo.frame.Frame.StreamFinish;
import io.cryo.internal.cryo.frame.Frame.StreamStart;
import io.cryo.internal.transport.Payload;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import io.cryo.support.Vectors;
import jakarta.json.JsonObject;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StreamsTest {
    private static final int CHUNK = StreamWriter.CHUNK_BYTES;

    private final TestNode node = new TestNode("cryo.streams.max-open=2 cryo.keep-alive-interval=1h");

    @TempDir
    private Path folder;

    private <T> List<T> taking(Function<IncomingStream, T> take) {
        List<T> taken = new ArrayList<>();
        node.host().observe(StreamReceived.class, event -> taken.add(take.apply(event.stream())));
        return taken;
    }

    /** Connects, and acknowledges the server's ENDPOINT_INFO. */
    private FakeCryoClient connect(Protocol protocol) {
        FakeCryoClient client = FakeCryoClient.connect(node, protocol);
        client.send(new Frame.Ack(0));
        return client;
    }

    private static StreamChunk chunk(long position, String text) {
        return new StreamChunk(0, position, Payload.binary(text.getBytes(UTF_8)));
    }

    private static InputStream input(String text) {
        return new ByteArrayInputStream(text.getBytes(UTF_8));
    }

    private static void play(FakeCryoClient client, String dialect, String exchange) {
        for (JsonObject step : Vectors.list(Vectors.file(dialect).getJsonObject("exchanges"), exchange)) {
            byte[] wire = Vectors.bytes(step, "hex");
            if (step.getString("from").equals("client")) {
                client.sendRaw(wire);
            } else {
                assertThat(client.next()).isEqualTo(client.frameOf(wire));
            }
        }
    }

    @Test
    void opensPushesAndSaysGoodbyeAsTheOriginalServerDoes() {
        FakeCryoClient client = new FakeCryoClient(node, FakeCryoClient.Sid.fresh(CRYO_3), "good", "").listening();
        play(client, "cryo3", "opening");
        CompletionStage<Delivery> sent = client.session()
                .sendStream(
                        "s", new SequenceInputStream(input("abc"), new SequenceInputStream(input("de"), input("f"))));
        play(client, "cryo3", "push_from_server");
        play(client, "cryo3", "bye_from_client");

        assertThat(sent).isCompletedWithValue(Delivery.ACKNOWLEDGED);
        assertThat(client.closed().reason()).isEqualTo("done");
    }

    @Test
    void f14AndF18TakesAnUnannouncedUploadWithDriftingOffsets() throws IOException {
        List<InputStream> inputs = taking(IncomingStream::inputStream);
        FakeCryoClient client = connect(CAMP);
        List.of(
                        new StreamStart(1, 0, -1, false, "s"),
                        chunk(0, "abc"),
                        chunk(4, ""),
                        chunk(4, "de"),
                        chunk(7, "f"),
                        new StreamFinish(2, 0))
                .forEach(client::send);
        client.link().abort();

        assertThat(client.frames()).containsExactly(new Frame.Ack(1), new Frame.Ack(2));
        assertThat(inputs.get(0).readAllBytes()).asString(UTF_8).isEqualTo("abcdef");
        assertThat(node.node().context().budget().used()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"CRYO_3, 1, 99, 1", "CAMP, 65536, 9999999, 65536"})
    void f16ServesRangesAndFinishesWhenAFetchPassesTheEnd(Protocol protocol, long start, long end, long position)
            throws IOException {
        Path file = Files.writeString(folder.resolve("f"), "a".repeat(CHUNK) + "tail");
        FakeCryoClient client = connect(protocol);
        if (protocol == CRYO_3) {
            client.send(new Frame.StreamFlow(1, true));
            client.next(Frame.Ack.class);
        }
        CompletionStage<Delivery> sent = client.session().offerStream("f", file);
        assertThat(client.next(StreamStart.class).size()).isEqualTo(CHUNK + 4);
        node.time().advance(ofSeconds(1));
        assertThat(client.hasNext()).isFalse();

        client.send(new StreamFetch(2, 0, start, end));

        assertThat(client.frames()).containsExactly(new Frame.Ack(2), chunk(position, "tail"), new StreamFinish(2, 0));
        node.time().advance(ofSeconds(10));
        client.send(new Frame.Ack(2));
        assertThat(sent).isCompletedWithValue(Delivery.ACKNOWLEDGED);
    }

    @Test
    void pullsARangeIntoAFile() {
        List<CompletionStage<Long>> saved = taking(stream -> stream.range(2, 4).saveTo(folder.resolve("part")));
        FakeCryoClient client = connect(CAMP);
        client.send(new StreamStart(1, 0, 6, true, "s"));
        assertThat(client.frames())
                .containsExactly(new Frame.Ack(1), new StreamFetch(1, 0, 2, 4), new StreamFetch(2, 0, 6, 6));

        client.send(chunk(2, "cd"));
        assertThat(folder.resolve("part")).doesNotExist();
        client.send(new StreamFinish(2, 0));

        assertThat(saved.get(0)).isCompletedWithValue(2L);
        assertThat(folder.resolve("part")).hasContent("cd");
    }

    @ParameterizedTest
    @ValueSource(strings = {"connection ended", "shorter", "longer", "gave the stream up", "no progress"})
    void aBrokenStreamFailsItsReaderAndLeavesNoFile(String reason) {
        List<CompletionStage<Long>> saved = taking(stream -> stream.saveTo(folder.resolve("upload")));
        FakeCryoClient client = connect(CAMP);
        client.send(new StreamStart(1, 0, 5, false, "s"));
        client.send(chunk(0, "abc"));
        switch (reason) {
            case "connection ended" -> client.link().abort();
            case "shorter" -> client.send(new StreamFinish(2, 0));
            case "longer" -> client.send(chunk(3, "def"));
            case "no progress" -> node.time().advance(ofSeconds(61));
            default -> client.send(new Frame.ErrorText(AckNumbers.NONE, "stream_aborted:0"));
        }
        node.time().run();

        assertThat(saved.get(0))
                .failsWithin(Duration.ZERO)
                .withThrowableThat()
                .withCauseInstanceOf(IOException.class)
                .withMessageContaining(reason);
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aSlowReaderPausesTheLink() throws IOException {
        List<InputStream> inputs = taking(IncomingStream::inputStream);
        FakeCryoClient client = connect(CRYO_3);
        client.send(new StreamStart(1, 0, -1, false, "s"));
        IntStream.range(0, 16).forEach(i -> client.send(chunk(i, "x".repeat(CHUNK))));
        assertThat(client.link().isPaused()).isTrue();

        inputs.get(0).readNBytes(10 * CHUNK);

        assertThat(client.link().isPaused()).isFalse();
    }

    @Test
    void aSlowPeerStopsTheSourceWhileMessagesPassAndACancelClosesIt() {
        ByteArrayInputStream source = new ByteArrayInputStream(new byte[100 * CHUNK]) {
            @Override
            public void close() {
                pos = count;
            }
        };
        FakeCryoClient client = connect(CRYO_3);
        CompletionStage<Delivery> sent = client.session().sendStream("s", source);
        int start = client.next(StreamStart.class).ack();
        client.link().stall();
        client.send(new Frame.Ack(start));
        assertThat(source.available()).isEqualTo(96 * CHUNK);

        client.session().sendText("between");
        client.send(new StreamCancel(7, 0));
        client.link().unstall();

        assertThat(client.frames())
                .hasSize(6)
                .contains(new Frame.Data(2, Payload.text("between")))
                .noneMatch(StreamFinish.class::isInstance);
        assertThat(sent).isCompletedWithValue(Delivery.CANCELLED);
        assertThat(source.available()).isZero();
    }

    @Test
    void aFailingSourceNeverFinishes() {
        InputStream failing = new InputStream() {
            @Override
            public int read() throws IOException {
                throw new IOException("disk gone");
            }
        };
        FakeCryoClient client = connect(CRYO_3);
        CompletionStage<Delivery> sent = client.session().sendStream("s", new SequenceInputStream(input("a"), failing));
        client.send(new Frame.Ack(client.next(StreamStart.class).ack()));

        assertThat(client.frames())
                .containsExactly(chunk(0, "a"), new Frame.ErrorText(AckNumbers.NONE, "stream_aborted:0"));
        assertThat(sent).failsWithin(Duration.ZERO).withThrowableThat().withMessageContaining("disk gone");
    }

    @Test
    void relaysAnUploadThroughAPublisherWithoutWaitingLongForTheStartsAck() {
        node.host()
                .observe(
                        StreamReceived.class,
                        event -> event.session()
                                .sendStream("echo", event.stream().publisher()));
        FakeCryoClient client = connect(CAMP);
        List.of(new StreamStart(1, 0, -1, false, "s"), chunk(0, "abc"), chunk(3, "de"), new StreamFinish(2, 0))
                .forEach(client::send);
        node.time().advance(ofSeconds(1));

        assertThat(client.frames())
                .filteredOn(Frame.OfStream.class::isInstance)
                .containsExactly(
                        new StreamStart(1, 0, -1, false, "echo"),
                        chunk(0, "abc"),
                        chunk(3, "de"),
                        new StreamFinish(2, 0));
    }

    @Test
    void cancelsAStreamThatNobodyTakesAndDiscardsItsChunks() {
        FakeCryoClient client = connect(CRYO_3);
        List.of(new StreamStart(1, 0, -1, false, "s"), chunk(0, "abc"), new StreamFinish(2, 0), new StreamCancel(3, 9))
                .forEach(client::send);

        assertThat(client.frames())
                .containsExactly(new Frame.Ack(1), new StreamCancel(1, 0), new Frame.Ack(2), new Frame.Ack(3));
        assertThatThrownBy(
                        node.host().events(StreamReceived.class).get(0).stream().inputStream()::read)
                .hasMessageContaining("not taken");
    }

    @Test
    void capsOpenStreamsInBothDirections() {
        List<InputStream> inputs = taking(IncomingStream::inputStream);
        FakeCryoClient client = connect(CRYO_3);
        IntStream.range(0, 3).forEach(id -> client.send(new StreamStart(id, id, -1, false, "s")));
        client.session().sendStream("a", input(""));
        client.session().sendStream("b", input(""));

        assertThat(inputs).hasSize(2);
        assertThat(client.frames()).contains(new StreamCancel(1, 2));
        assertThat(client.session().sendStream("c", input("")))
                .failsWithin(Duration.ZERO)
                .withThrowableThat()
                .withMessageContaining("2 streams already");
    }

    @Test
    void saysWhyAPeerCannotStream() {
        FakeCryoClient cryo2 = connect(Protocol.CRYO_2);
        FakeCryoClient unable = connect(CRYO_3);
        unable.send(new Frame.EndpointInfo(0, 1, 0));
        FakeCryoClient newer = connect(CRYO_3);
        newer.send(new Frame.EndpointInfo(0, 2, 1));

        assertThat(cryo2.session().sendStream("s", input("")))
                .failsWithin(Duration.ZERO)
                .withThrowableThat()
                .withMessageContaining("CRYO_2, which has no streams");
        assertThat(unable.session().sendStream("s", input("")))
                .failsWithin(Duration.ZERO)
                .withThrowableThat()
                .withMessageContaining("no streams");
        unable.send(new StreamStart(1, 0, -1, false, "s"));
        assertThat(unable.closed().code()).isEqualTo(4002);
        assertThat(newer.closed().code()).isEqualTo(4001);
    }
}
