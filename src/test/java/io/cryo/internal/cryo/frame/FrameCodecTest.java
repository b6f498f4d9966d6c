package io.cryo.internal.cryo.frame;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.internal.transport.Payload;
import io.cryo.support.Vectors;
import jakarta.json.JsonObject;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class FrameCodecTest {
    private static final List<FrameCodec> CODECS =
            List.of(new Cryo2Codec(new UUID(1, 2)), new Cryo3Codec(-2, false), new Cryo3Codec(-2, true));

    static Stream<Arguments> frames() {
        return vectors("frames");
    }

    static Stream<Arguments> quirks() {
        return vectors("peer_quirks");
    }

    private static Stream<Arguments> vectors(String group) {
        return Stream.of("cryo2", "cryo3", "camp")
                .flatMap(dialect -> Vectors.list(Vectors.file(dialect), group).stream()
                        .map(vector -> Arguments.of(dialect, Named.of(vector.getString("name"), vector))));
    }

    @ParameterizedTest
    @MethodSource("frames")
    void encodesAndDecodesEveryVector(String dialect, JsonObject vector) throws BadFrameException {
        FrameCodec codec = codec(dialect, vector);
        Frame expected = dialect.equals("cryo2") ? cryo2Frame(vector) : laterFrame(vector, dialect.equals("camp"));

        assertThat(codec.encode(expected).joined()).isEqualTo(Vectors.bytes(vector, "hex"));
        assertThat(codec.decode(ByteBuffer.wrap(Vectors.bytes(vector, "hex"))))
                .usingRecursiveComparison()
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @MethodSource("quirks")
    void deliversWhatFaultyPeersSendAsItIs(String dialect, JsonObject vector) throws BadFrameException {
        byte[] wire = Vectors.bytes(vector, "hex");
        String sent = new String(Arrays.copyOfRange(wire, dialect.equals("cryo2") ? 21 : 13, wire.length), UTF_8);

        Frame frame = codec(dialect, vector).decode(ByteBuffer.wrap(wire));

        assertThat(frame)
                .isIn(new Frame.Data(1, Payload.text(sent)), new Frame.ErrorText(1, sent), new Frame.Bye(1, sent));
    }

    @Test
    void anyMessageSurvivesARoundTrip() throws BadFrameException {
        Random random = new Random(1);
        for (int i = 0; i < 5000; i++) {
            byte[] bytes = new byte[random.nextInt(200)];
            random.nextBytes(bytes);
            Frame frame = new Frame.Data(
                    random.nextInt(),
                    random.nextBoolean() ? Payload.binary(bytes) : Payload.text(new String(bytes, UTF_8)));
            FrameCodec codec = CODECS.get(i % 3);

            assertThat(codec.decode(ByteBuffer.wrap(codec.encode(frame).joined())))
                    .isEqualTo(frame);
        }
    }

    @Test
    void randomBytesAreAFrameOrAClearRefusal() throws BadFrameException {
        Random random = new Random(2);
        for (int i = 0; i < 20_000; i++) {
            byte[] bytes = new byte[random.nextInt(40)];
            random.nextBytes(bytes);
            if (bytes.length > 20) {
                bytes[8] = (byte) (random.nextInt(14) - 7);
                bytes[20] = (byte) random.nextInt(9);
            }
            decodesStablyOrRefuses(bytes);
        }
    }

    @FuzzTest(maxDuration = "20s")
    void decodesStablyOrRefuses(byte[] bytes) throws BadFrameException {
        for (FrameCodec codec : CODECS) {
            Frame frame;
            try {
                frame = codec.decode(ByteBuffer.wrap(bytes == null ? new byte[0] : bytes));
            } catch (BadFrameException refused) {
                assertThat(refused.getMessage()).hasSizeBetween(10, 123);
                continue;
            }
            if (frame instanceof Frame.StreamStart start
                    && start.name().getBytes(UTF_8).length > Frame.StreamStart.MAX_NAME_BYTES) {
                // Replacement characters for invalid UTF-8 have made the name too long to be sent again.
                continue;
            }
            Frame again = codec.decode(ByteBuffer.wrap(codec.encode(frame).joined()));
            // Comparing by reflection is slow, and only the frames that hold an array need it.
            if (!again.equals(frame)) {
                assertThat(again).usingRecursiveComparison().isEqualTo(frame);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "0, 0000000000000000000000000000000000000000, shorter",
        "0, 000000000000000000000000000000000000000008, unknown frame type 8",
        "0, 00000000000000000000000000000000000000000250494e47, ping or pong",
        "1, 0000000000000000fa000000, shorter",
        "1, 000000000000000006, unknown frame type 6",
        "1, 0000000000000000000000000000000000fffffffe, impossible size",
        "1, 0000000000000000030000000002, mode",
        "2, 0000000000000000050000000000000000, unknown frame type 5",
        "2, 0000000000000000000000000000000000ffffffffffffffff01, impossible size"
    })
    void namesWhatIsWrong(int codec, String hex, String reason) {
        assertThatThrownBy(() ->
                        CODECS.get(codec).decode(ByteBuffer.wrap(HexFormat.of().parseHex(hex))))
                .isInstanceOf(BadFrameException.class)
                .hasMessageContaining(reason);
    }

    @Test
    void ackNumbersWrapBeforeTheReservedOne() {
        assertThat(AckNumbers.onWire(0xFFFFFFFEL)).isEqualTo(0xFFFFFFFE);
        assertThat(AckNumbers.onWire(0xFFFFFFFFL)).isZero();
        assertThat(AckNumbers.resolve(1, 0xFFFFFFFEL)).isEqualTo(0x100000000L);
        assertThat(AckNumbers.resolve(AckNumbers.NONE, 0)).isEqualTo(-1);
        assertThat(AckNumbers.isAfter(0, 0xFFFFFFFE)).isTrue();
    }

    private static FrameCodec codec(String dialect, JsonObject vector) {
        String sid = vector.getString("sid");
        return dialect.equals("cryo2")
                ? new Cryo2Codec(UUID.fromString(sid))
                : new Cryo3Codec(Long.parseUnsignedLong(sid), dialect.equals("camp"));
    }

    private static Frame cryo2Frame(JsonObject vector) {
        int ack = (int) number(vector, "ack");
        return switch (vector.getInt("type")) {
            case 0 -> new Frame.Ack(ack);
            case 1 -> new Frame.ErrorText(ack, vector.getString("text"));
            case 2 -> heartbeat(vector, ack);
            case 3 -> new Frame.Data(ack, Payload.text(vector.getString("text")));
            case 4 -> new Frame.Data(ack, binary(vector));
            case 5 -> new Frame.ServerHello(ack, binary(vector).bytes());
            case 6 -> new Frame.ClientHello(ack, binary(vector).bytes());
            default -> new Frame.HandshakeDone(ack);
        };
    }

    private static Frame laterFrame(JsonObject vector, boolean camp) {
        int ack = (int) number(vector, "ack");
        int stream = (int) number(vector, "txid");
        int type = vector.getInt("type");
        return switch (camp && (type == 3 || type == 4) ? type + 1 : type) {
            case 255 -> new Frame.EndpointInfo(ack, vector.getInt("version"), number(vector, "features"));
            case 254 -> new Frame.Bye(ack, vector.getString("text"));
            case 253 -> new Frame.Ack(ack);
            case 252 -> new Frame.ErrorText(ack, vector.getString("text"));
            case 251 -> heartbeat(vector, ack);
            case 250 -> new Frame.Data(ack, Payload.text(vector.getString("text")));
            case 249 -> new Frame.Data(ack, binary(vector));
            case 0 ->
                new Frame.StreamStart(
                        ack, stream, number(vector, "size"), number(vector, "mode") == 1, vector.getString("text"));
            case 1 -> new Frame.StreamChunk(stream, number(vector, camp ? "offset" : "seq"), binary(vector));
            case 2 -> new Frame.StreamFinish(ack, stream);
            case 3 -> new Frame.StreamFlow(ack, number(vector, "mode") == 1);
            case 4 -> new Frame.StreamFetch(ack, stream, number(vector, "start"), number(vector, "end"));
            default -> new Frame.StreamCancel(ack, stream);
        };
    }

    private static Frame heartbeat(JsonObject vector, int ack) {
        return vector.getString("text").equals("ping") ? new Frame.Ping(ack) : new Frame.Pong(ack);
    }

    private static Payload binary(JsonObject vector) {
        return Payload.binary(Vectors.bytes(vector, "payload_hex"));
    }

    /** Vectors write 64-bit values as strings. */
    private static long number(JsonObject vector, String member) {
        return vector.containsKey(member)
                ? Long.parseLong(vector.get(member).toString().replace("\"", ""))
                : 0;
    }
}
