package io.cryo.internal.transport.rfc6455;

import static io.cryo.internal.transport.rfc6455.ClientFrames.close;
import static io.cryo.internal.transport.rfc6455.ClientFrames.frame;
import static io.cryo.internal.transport.rfc6455.ClientFrames.header;
import static io.cryo.internal.transport.rfc6455.ClientFrames.join;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Cryo's own WebSocket framing, without a network. */
class DirectLinkTest {
    private static final int LIMIT = 100_000;

    private final RecordedLink peer = new RecordedLink(LIMIT);

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }

    @Test
    void readsTheMaskedExampleOfTheRfc() {
        assertThat(peer.receive(hex("818537fa213d7f9f4d5158")).events).containsExactly("text Hello");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 7, 8, 9, 125, 126, 127, 65_535, 65_536, LIMIT})
    void readsEveryLengthInAnyPieces(int length) {
        byte[] payload = new byte[length];
        new Random(length).nextBytes(payload);

        for (int piece : new int[] {1, 3, 13, 4096, Integer.MAX_VALUE}) {
            RecordedLink fresh = new RecordedLink(LIMIT).receive(frame(0x82, payload), () -> piece);
            assertThat(fresh.events).containsExactly(RecordedLink.describe(payload));
            assertThat(fresh.held).isZero();
        }
    }

    @Test
    void joinsFragmentsAroundControlFramesAndInsideACharacter() {
        peer.receive(join(
                frame(0x01, hex("61f09f")),
                frame(0x89, "hi"),
                frame(0x00, ""),
                frame(0x8A, ""),
                frame(0x80, hex("8c8d62")),
                frame(0x81, "\uFFFD")));

        assertThat(peer.events).containsExactly("pong", "text a🌍b", "text \uFFFD");
        assertThat(peer.writes).containsExactly("8a026869");
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                arguments("unmasked", hex("810161"), 1002),
                arguments("reserved bit 1", frame(0xC1, "a"), 1002),
                arguments("reserved bit 2", frame(0xA1, "a"), 1002),
                arguments("reserved bit 3", frame(0x91, "a"), 1002),
                arguments("reserved data opcode", frame(0x83, "a"), 1002),
                arguments("reserved control opcode", frame(0x8B, "a"), 1002),
                arguments("fragmented ping", frame(0x09, "a"), 1002),
                arguments("long ping", header(0x89, 126), 1002),
                arguments("continuation of nothing", frame(0x80, "a"), 1002),
                arguments("message inside a message", join(frame(0x01, "a"), frame(0x81, "b")), 1002),
                arguments("negative length", header(0x82, Long.MIN_VALUE), 1002),
                arguments("half a close code", frame(0x88, "a"), 1002),
                arguments("overlong UTF-8", frame(0x81, hex("c0af")), 1007),
                arguments("surrogate", frame(0x81, hex("eda080")), 1007),
                arguments("beyond Unicode", frame(0x81, hex("f4908080")), 1007),
                arguments("cut character", join(frame(0x01, hex("e2")), frame(0x80, hex("82"))), 1007),
                arguments("close reason not UTF-8", frame(0x88, hex("03e8ff")), 1007),
                arguments("one byte too many, announced", header(0x82, LIMIT + 1), 1009),
                arguments("length beyond an int", header(0x82, 1L << 32), 1009),
                arguments("too many in fragments", join(frame(0x02, new byte[LIMIT]), header(0x80, 1)), 1009));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("faults")
    void closesOnAFaultAndReadsNoFurther(String name, byte[] input, int code) {
        peer.receive(join(input, frame(0x81, "later")));

        assertThat(peer.events).hasSize(2).endsWith("finish");
        assertThat(peer.events.get(0)).startsWith("closed " + code + " ");
        assertThat(peer.writes).singleElement().asString().matches("88..%04x.+".formatted(code));
        assertThat(peer.held).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 999, 1004, 1005, 1006, 1015, 1016, 2999, 5000, 65_535})
    void refusesACloseCodeThatMayNotBeSent(int code) {
        assertThat(peer.receive(close(code, "")).events).containsExactly("closed 1002 bad close code", "finish");
    }

    @ParameterizedTest
    @ValueSource(ints = {1000, 1003, 1007, 1011, 1014, 3000, 4999})
    void answersACloseWithItsCode(int code) {
        assertThat(peer.receive(close(code, "bye")).events).containsExactly("closed " + code + " bye", "finish");
        assertThat(peer.writes).containsExactly("8805%04x627965".formatted(code));
    }

    @Test
    void answersAnEmptyCloseWithAnEmptyOne() {
        assertThat(peer.receive(frame(0x88, "")).events).containsExactly("closed 1005", "finish");
        assertThat(peer.writes).containsExactly("8800");
    }

    @Test
    void takesMemoryOnlyForBytesThatHaveCome() {
        peer.receive(join(header(0x82, LIMIT), new byte[100]));

        assertThat(peer.held).isBetween(100, 200);
    }

    @Test
    void boundsThePongsOfAPeerThatDoesNotRead() {
        peer.stalled = true;
        for (int i = 0; i < 2 * ControlWriter.MAX_UNWRITTEN; i++) {
            peer.receive(frame(0x89, ""));
        }

        assertThat(peer.writes).hasSize(ControlWriter.MAX_UNWRITTEN);
    }

    @Test
    void writesABatchAtOnceWithTheShortestLengths() {
        peer.link.write(
                List.of(
                        WireMessage.of(Payload.text("hi")),
                        new WireMessage(false, hex("ff"), Payload.binary(new byte[125])),
                        WireMessage.of(Payload.binary(new byte[65_536])),
                        WireMessage.of(Payload.EMPTY)),
                written -> {});

        assertThat(peer.writes)
                .containsExactly("81026869" + "827e007eff" + "00".repeat(125) + "827f0000000000010000"
                        + "00".repeat(65_536) + "8200");
    }

    @Test
    void doesNotCopyALargeBody() {
        Payload shared = Payload.binary(new byte[1 << 20]);

        assertThat(WebSocketFrames.of(List.of(WireMessage.of(shared))))
                .map(ByteBuffer::array)
                .last()
                .isSameAs(shared.bytes());
    }

    @Test
    void writesNothingAfterItsClose() {
        List<Boolean> outcomes = new ArrayList<>();

        peer.link.close(4000, "");
        peer.link.write(List.of(WireMessage.of(Payload.text("late"))), outcomes::add);
        peer.link.ping();
        peer.reader.onEnd();

        assertThat(outcomes).containsExactly(false);
        assertThat(peer.writes).containsExactly("88020fa0");
        assertThat(peer.events).containsExactly("closed 4000", "finish");
    }

    @Test
    void aLostConnectionIsReportedOnce() {
        peer.reader.onEnd();
        peer.link.abort();

        assertThat(peer.events).containsExactly("closed 1006", "abort");
    }
}
