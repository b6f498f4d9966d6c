package io.cryo.internal.transport.rfc6455;

import static io.cryo.internal.transport.rfc6455.ClientFrames.close;
import static io.cryo.internal.transport.rfc6455.ClientFrames.deflated;
import static io.cryo.internal.transport.rfc6455.ClientFrames.frame;
import static io.cryo.internal.transport.rfc6455.ClientFrames.header;
import static io.cryo.internal.transport.rfc6455.ClientFrames.join;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.util.MemoryBudget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A link that has negotiated compression, without a network. */
class PerMessageDeflateTest {
    private static final int LIMIT = 200_000;
    private static final byte[] HELLO = hex("f248cdc9c90700");

    private final Zlib zlib = new Zlib();
    private final Queue<Runnable> workerTasks = new ArrayDeque<>();
    private final MemoryBudget budget = new MemoryBudget(1 << 20);
    private final RecordedLink peer = new RecordedLink(LIMIT, negotiated(OptionalInt.empty()));

    @AfterEach
    void freeNativeMemory() {
        zlib.close();
    }

    private PerMessageDeflate negotiated(OptionalInt windowBits) {
        return new PerMessageDeflate(new DeflateOffer(windowBits), zlib, workerTasks::add, budget);
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }

    private static byte[] noise(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    private static byte[] digits(int size) {
        byte[] bytes = noise(size);
        for (int i = 0; i < size; i++) {
            bytes[i] = (byte) ('0' + (bytes[i] & 7));
        }
        return bytes;
    }

    private static byte[] compressedText(String text) {
        return frame(0xC1, deflated(text.getBytes(UTF_8), 6));
    }

    /** The first four are the examples of RFC 7692, section 7.2.3. The others end their last block in other ways. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "f248cdc9c90700",
                "000500faff48656c6c6f00",
                "f348cdc9c9070000",
                "f24805000000ffffcac9c90700",
                "f348cdc9c90700",
                "000500faff48656c6c6f01",
                "010200fdff4865000300fcff6c6c6f00"
            })
    void inflatesEachFormOfAMessage(String payload) {
        assertThat(peer.receive(frame(0xC1, hex(payload))).events).containsExactly("text Hello");
    }

    @Test
    void readsEmptyUncompressedAndFragmentedMessagesAroundControlFrames() {
        peer.receive(join(
                frame(0xC1, hex("00")),
                frame(0xC1, ""),
                frame(0x41, hex("f248cd")),
                frame(0x89, "hi"),
                frame(0x80, hex("c9c90700")),
                frame(0x81, "plain")));

        assertThat(peer.events).containsExactly("text ", "text ", "text Hello", "text plain");
        assertThat(peer.writes).containsExactly("8a026869");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 700, Zlib.CHUNK - 1, Zlib.CHUNK, Zlib.CHUNK + 1, 2 * Zlib.CHUNK, LIMIT})
    void inflatesUpToTheLimitEvenIfDeflateMadeTheMessageLarger(int size) {
        for (byte[] message : List.of(new byte[size], digits(size), noise(size))) {
            peer.events.clear();
            peer.receive(frame(0xC2, deflated(message, 6)), () -> 4096);

            assertThat(peer.events).containsExactly(RecordedLink.describe(message));
            assertThat(peer.held).isZero();
        }
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                arguments("RSV1 on a ping", frame(0xC9, ""), 1002),
                arguments("RSV1 on a close", frame(0xC8, ""), 1002),
                arguments("RSV1 on a continuation", join(frame(0x41, HELLO), frame(0xC0, "")), 1002),
                arguments("RSV2 beside RSV1", frame(0xE1, HELLO), 1002),
                arguments("unknown block type", frame(0xC2, hex("07")), 1007),
                arguments("cut in a compressed block", frame(0xC2, Arrays.copyOf(deflated(digits(999), 6), 200)), 1007),
                arguments("cut in a stored block", frame(0xC2, hex("006400" + "9bff" + "4865")), 1007),
                arguments("refers to the message before", frame(0xC1, hex("f200110000")), 1007),
                arguments("inflates to invalid UTF-8", frame(0xC1, deflated(hex("c0af"), 6)), 1007),
                arguments("inflates to one byte too many", frame(0xC2, deflated(new byte[LIMIT + 1], 6)), 1009),
                arguments("announces far too much", header(0xC2, 2L * LIMIT), 1009),
                arguments("one byte too many, uncompressed", header(0x82, LIMIT + 1), 1009));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("faults")
    void closesOnAFaultAndReadsNoFurther(String name, byte[] input, int code) {
        peer.receive(join(frame(0xC1, HELLO), input, frame(0x81, "later")));

        assertThat(peer.events).hasSize(3).startsWith("text Hello").endsWith("finish");
        assertThat(peer.events.get(1)).startsWith("closed " + code + " ");
        assertThat(peer.held).isZero();
    }

    /** The corrupt block after the zeros would give 1007, had the inflating got that far. */
    @Test
    void stopsInflatingAtTheLimit() {
        peer.receive(frame(0xC2, join(deflated(new byte[2 * LIMIT], 6), hex("0000ffff07"))));

        assertThat(peer.events).containsExactly("closed 1009 message too large", "finish");
        assertThat(peer.mostHeld).isBetween(LIMIT / 2, LIMIT);
    }

    @Test
    void stopsInflatingWhenTheMemoryBudgetClosesTheLink() {
        peer.onInput = () -> peer.link.close(1013, "");

        peer.receive(frame(0xC2, deflated(new byte[LIMIT], 6)));

        assertThat(peer.events).containsExactly("closed 1013", "finish");
        assertThat(peer.mostHeld).isBetween(1, Zlib.CHUNK);
    }

    @Test
    void aPauseLeavesTheRestOfAReadCompressedAndLosesNothing() {
        byte[] rest = join(compressedText("b"), compressedText("c"));
        peer.onInput = peer.link::pauseReading;

        peer.receive(join(compressedText("a"), rest));
        assertThat(peer.events).containsExactly("text a", "reading false");
        assertThat(budget.used()).isEqualTo(rest.length);

        peer.receive(frame(0x81, "d"));
        peer.link.resumeReading();
        assertThat(peer.events).as("resuming never calls the listener").hasSize(2);
        workerTasks.remove().run();
        assertThat(peer.events).endsWith("text b", "reading false");

        peer.onInput = () -> {};
        peer.link.resumeReading();
        peer.link.resumeReading();
        workerTasks.remove().run();
        peer.receive(close(1000, ""));
        assertThat(peer.events).endsWith("text c", "text d", "reading true", "closed 1000", "finish");
        assertThat(workerTasks).isEmpty();
        assertThat(budget.used()).isZero();
    }

    @Test
    void aLinkThatEndsDuringAPauseFreesWhatItKept() {
        peer.link.pauseReading();
        peer.receive(compressedText("a"));
        assertThat(budget.used()).isPositive();

        peer.link.abort();

        assertThat(budget.used()).isZero();
    }

    @Test
    void theEndOfTheConnectionWaitsForTheMessagesThatWereReadBeforeIt() {
        peer.link.pauseReading();
        peer.receive(join(compressedText("a"), compressedText("b")));

        peer.reader.onEnd();
        assertThat(peer.events).containsExactly("reading false");

        peer.link.resumeReading();
        workerTasks.remove().run();
        assertThat(peer.events).containsSubsequence("text a", "text b", "closed 1006");
        assertThat(budget.used()).isZero();
    }

    @Test
    void aReadThatInflatesToMegabytesIsFinishedByAWorker() {
        int onNetworkThread = PausableInput.MAX_INFLATED_PER_READ / LIMIT + 1;
        byte[][] messages = new byte[3 * onNetworkThread][];
        Arrays.fill(messages, compressedText("x".repeat(LIMIT)));

        peer.receive(join(messages));
        assertThat(peer.events).hasSize(onNetworkThread + 1).endsWith("reading false");

        workerTasks.remove().run();
        assertThat(peer.events).hasSize(messages.length + 2).endsWith("reading true");
        assertThat(budget.used()).isZero();
    }

    /** Checks a server's frame with the JDK's stream, apart from the code under test, and returns its payload. */
    private static byte[] inflatedPayload(String frameInHex, int firstByte) throws IOException {
        byte[] frame = hex(frameInHex);
        assertThat(frame[0]).isEqualTo((byte) firstByte);
        byte[] payload = Arrays.copyOfRange(frame, frame[1] < 126 ? 2 : frame[1] == 126 ? 4 : 10, frame.length);
        return ClientFrames.inflated(payload);
    }

    private static String written(RecordedLink link, WireMessage... messages) {
        link.link.write(List.of(messages), written -> {});
        return link.writes.remove(0);
    }

    @ParameterizedTest
    @ValueSource(ints = {PerMessageDeflate.MIN_BODY_SIZE, 5000, Zlib.CHUNK, Zlib.CHUNK + 1, 1 << 20})
    void sendsTheHeadAndTheCompressedBodyAsOneMessage(int size) throws IOException {
        byte[] body = digits(size);
        byte[] head = noise(300);

        String withHead = written(peer, new WireMessage(false, head, Payload.binary(body)));
        String text = written(peer, WireMessage.of(Payload.utf8(body)));

        assertThat(inflatedPayload(withHead, 0xC2)).isEqualTo(join(head, body));
        assertThat(inflatedPayload(text, 0xC1)).isEqualTo(body);
        assertThat(text.length() / 2).isLessThan(size * 2 / 3);
    }

    @Test
    void sendsSmallAndIncompressibleMessagesAsTheyAre() {
        WireMessage[] messages = {
            WireMessage.of(Payload.binary(new byte[PerMessageDeflate.MIN_BODY_SIZE - 1])),
            WireMessage.of(Payload.binary(noise(1000))),
            WireMessage.of(Payload.binary(noise(100_000))),
            new WireMessage(false, new byte[65_536], Payload.binary(new byte[1000]))
        };

        assertThat(written(peer, messages)).isEqualTo(written(new RecordedLink(LIMIT), messages));
    }

    @Test
    void marksOnlyTheCompressedMessagesOfABatch() {
        WireMessage small = WireMessage.of(Payload.text("hi"));
        WireMessage large = WireMessage.of(Payload.utf8(digits(1000)));

        assertThat(written(peer, small, large, small))
                .isEqualTo("81026869" + written(peer, large) + "81026869")
                .startsWith("81026869c1");
    }

    @Test
    void compressesOnlyWhatFitsASmallerWindowThatTheClientAskedFor() {
        RecordedLink small = new RecordedLink(LIMIT, negotiated(OptionalInt.of(10)));

        assertThat(written(small, WireMessage.of(Payload.utf8(digits(1024))))).startsWith("c1");
        assertThat(written(small, WireMessage.of(Payload.utf8(digits(1025))))).startsWith("81");
    }

    @Test
    void sessionsShareOneCompressedBody() {
        Payload shared = Payload.utf8(digits(100_000));

        List<ByteBuffer> first =
                negotiated(OptionalInt.empty()).frames(List.of(new WireMessage(true, hex("61"), shared)));
        List<ByteBuffer> second = negotiated(OptionalInt.of(15)).frames(List.of(WireMessage.of(shared)));

        assertThat(second.get(1).array()).isSameAs(first.get(1).array()).hasSizeLessThan(shared.size());
    }

    @Test
    void connectionsShareCompressorsUntilTheServerStops() {
        WireMessage late = WireMessage.of(Payload.utf8(digits(1000)));
        for (int i = 0; i < 10; i++) {
            RecordedLink link = new RecordedLink(LIMIT, negotiated(OptionalInt.empty()));
            link.receive(join(frame(0xC1, HELLO), frame(0x41, HELLO)));
            written(link, WireMessage.of(Payload.utf8(digits(1000))));
        }
        assertThat(zlib.idleCount()).isEqualTo(2);

        zlib.close();

        assertThat(written(peer, late)).startsWith("c1");
        assertThat(zlib.idleCount()).isZero();
    }
}
