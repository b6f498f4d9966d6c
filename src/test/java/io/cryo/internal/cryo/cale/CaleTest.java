package io.cryo.internal.cryo.cale;

import static io.cryo.support.Vectors.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.WireMessage;
import io.cryo.support.Vectors;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.Security;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CaleTest {
    private static final List<JsonObject> VECTORS = Vectors.list(Vectors.file("cryo2"), "cale");
    private static final JsonObject ORDINARY = VECTORS.get(0);

    static Stream<Named<JsonObject>> vectors() {
        return VECTORS.stream().map(vector -> Named.of(vector.getString("name"), vector));
    }

    private static CaleKeyPair keys(JsonObject vector, String side) {
        return new CaleKeyPair(new BigInteger(1, bytes(vector, side + "_private")));
    }

    private static CaleCipher cipher(JsonObject vector, boolean server) throws BadFrameException {
        return server
                ? keys(vector, "server").serverCipher(bytes(vector, "client_public"))
                : keys(vector, "client").clientCipher(bytes(vector, "server_public"));
    }

    private static Cryo2Codec codec(JsonObject vector) {
        return new Cryo2Codec(UUID.fromString(vector.getString("sid")));
    }

    @ParameterizedTest
    @MethodSource("vectors")
    void agreesOnTheKeysOfTheOriginals(JsonObject vector) throws BadFrameException {
        byte[] secret = keys(vector, "server").sharedSecret(bytes(vector, "client_public"));
        Stream<Frame> handshake = Stream.of(
                new Frame.ServerHello(0, keys(vector, "server").publicKey()),
                new Frame.ClientHello(0, keys(vector, "client").publicKey()),
                new Frame.HandshakeDone(0),
                new Frame.HandshakeDone(0));

        assertThat(secret).isEqualTo(bytes(vector, "shared_secret"));
        assertThat(SecretDigest.sha256(secret)).isEqualTo(bytes(vector, "sha256"));
        assertThat(handshake.map(frame -> codec(vector).encode(frame).joined()))
                .containsExactlyElementsOf(Vectors.list(vector, "handshake").stream()
                        .map(step -> bytes(step, "hex"))
                        .toList());
        assertThat(Security.getProvider("BC")).isNull();
    }

    @ParameterizedTest
    @MethodSource("vectors")
    void encryptsAndDecryptsAsTheOriginalsDo(JsonObject vector) throws BadFrameException {
        for (JsonObject message : Vectors.list(vector, "encrypted")) {
            boolean fromServer = message.getString("from").equals("server");
            byte[] plain = bytes(message, "plain_hex");
            byte[] wire = bytes(message, "wire_hex");

            assertThat(cipher(vector, fromServer)
                            .encrypt(plain, message.getJsonNumber("counter").longValue()))
                    .isEqualTo(wire);
            assertThat(cipher(vector, !fromServer).decrypt(ByteBuffer.wrap(wire)))
                    .isEqualTo(ByteBuffer.wrap(plain));
        }
    }

    @Test
    void skipsExactlyTheCountersThatClientsWouldMisread() throws BadFrameException {
        CaleCipher cipher = cipher(ORDINARY, true);
        List<Integer> unused = new ArrayList<>(IntStream.range(0, 256).boxed().toList());
        for (int i = 0; i < 256; i++) {
            byte[] wire =
                    cipher.encrypt(codec(ORDINARY).encode(new Frame.Ack(i))).joined();
            unused.remove(Integer.valueOf(ByteBuffer.wrap(wire).getInt(8)));
        }

        assertThat(unused)
                .isEqualTo(ORDINARY.getJsonArray("server_counters_to_skip_below_256")
                        .getValuesAs(JsonNumber::intValue));
    }

    @Test
    void neverWrapsItsCounter() throws BadFrameException {
        CaleCipher cipher = cipher(ORDINARY, true);
        WireMessage frame = codec(ORDINARY).encode(new Frame.Ack(0));
        cipher.skipTo(0xFFFFFFFFL);

        assertThat(ByteBuffer.wrap(cipher.encrypt(frame).joined()).getInt(8)).isEqualTo(0xFFFFFFFF);
        assertThatThrownBy(() -> cipher.encrypt(frame)).hasMessageContaining("all of its CALE counters");
    }

    @Test
    void refusesEverySingleFlippedBit() throws BadFrameException {
        byte[] wire = cipher(ORDINARY, false)
                .encrypt(codec(ORDINARY).encode(new Frame.Ack(0)))
                .joined();
        CaleCipher server = cipher(ORDINARY, true);
        for (int bit = 0; bit < wire.length * 8; bit++) {
            byte[] damaged = wire.clone();
            damaged[bit / 8] ^= (byte) (1 << (bit % 8));
            assertThatThrownBy(() -> server.decrypt(ByteBuffer.wrap(damaged))).isInstanceOf(BadFrameException.class);
        }
        assertThat(server.decrypt(ByteBuffer.wrap(wire)).remaining()).isEqualTo(21);
    }

    @Test
    void refusesKeysThatAreNotUncompressedPointsOnTheCurve() {
        byte[] good = bytes(ORDINARY, "client_public");
        byte[] offCurve = good.clone();
        offCurve[64] ^= 1;
        byte[] compressed = Arrays.copyOf(good, 33);
        compressed[0] = 2;
        byte[] zero = new byte[65];
        zero[0] = 4;
        for (byte[] bad : List.of(offCurve, compressed, zero, new byte[1], new byte[0])) {
            assertThatThrownBy(() -> CaleKeyPair.generate().serverCipher(bad)).isInstanceOf(BadFrameException.class);
        }
    }

    @Test
    void theReplayWindowAgreesWithASetOfEverythingSeen() {
        Random random = new Random(3);
        ReplayWindow window = new ReplayWindow();
        Set<Long> seen = new HashSet<>();
        long highest = 0;
        for (int i = 0; i < 100_000; i++) {
            long counter =
                    Math.max(0, highest + (i % 500 == 0 ? random.nextInt(-20_000, 20_000) : random.nextInt(-30, 4)));
            assertThat(window.add(counter)).isEqualTo(counter > highest - ReplayWindow.WIDTH && seen.add(counter));
            highest = Math.max(highest, counter);
        }
    }
}
