package io.cryo.internal.transport.rfc6455;

import static io.cryo.internal.transport.rfc6455.ClientFrames.deflated;
import static io.cryo.internal.transport.rfc6455.ClientFrames.frame;
import static io.cryo.internal.transport.rfc6455.ClientFrames.join;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.internal.util.MemoryBudget;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;

/** Feeds a compressed link any bytes, in any pieces and with pauses. */
class InflateFuzzTest {
    private static final int LIMIT = 2 * Zlib.CHUNK + 100;
    /** One pool serves all inputs, so that an inflater which a corrupt message has left behind is used again. */
    private static final Zlib ZLIB = new Zlib();

    private final Queue<Runnable> workerTasks = new ArrayDeque<>();
    private final MemoryBudget budget = new MemoryBudget(1 << 20);

    static Stream<byte[]> seeds() {
        byte[] json = "{\"id\":1,\"name\":\"a\"},".repeat(40).getBytes(ISO_8859_1);
        return Stream.of(
                deflated(json, 0),
                deflated(json, 6),
                deflated(new byte[LIMIT], 9),
                join(frame(0xC1, deflated(json, 6)), frame(0x42, deflated(json, 1)), frame(0x89, ""), frame(0x80, "")),
                "permessage-deflate; server_max_window_bits=\"10\", permessage-deflate".getBytes(ISO_8859_1));
    }

    /** The bytes are tried as frames, as a compressed payload, as a message to compress, and as an offer. */
    @MethodSource("seeds")
    @FuzzTest(maxDuration = "40s")
    void anyBytes(byte[] given) {
        byte[] input = given == null ? new byte[0] : given;

        read(input);
        assertThat(read(frame(0xC2, input)).get(0)).matches("binary .*|closed 100[79] .*");
        byte[] compressed = ZLIB.deflate(input).bytes();
        if (compressed.length > 0 && input.length <= LIMIT) {
            assertThat(read(frame(0xC2, compressed))).containsExactly(RecordedLink.describe(input));
        }
        DeflateOffer.firstValid(new String(input, ISO_8859_1))
                .ifPresent(offer -> assertThat(offer.answer()).matches("[a-z_; -]+(=([89]|1[0-5]))?"));
    }

    /** Returns what the listener heard, which must not depend on how the bytes arrive or on pauses. */
    private List<String> read(byte[] frames) {
        Random pieces = new Random(Arrays.hashCode(frames));
        RecordedLink whole = newLink().receive(frames);
        RecordedLink split = newLink();
        split.onInput = split.link::pauseReading;
        split.receive(frames, () -> 1 + pieces.nextInt(1 << pieces.nextInt(13)));
        for (split.link.resumeReading(); !workerTasks.isEmpty(); split.link.resumeReading()) {
            workerTasks.remove().run();
        }
        split.events.removeIf(event -> event.startsWith("reading"));

        assertThat(split.events).isEqualTo(whole.events).doesNotContain("abort");
        assertThat(split.writes).isEqualTo(whole.writes);
        assertThat(whole.mostHeld).isLessThan(LIMIT + LIMIT / 6);
        assertThat(whole.events)
                .filteredOn(event -> event.startsWith("binary"))
                .allMatch(event -> Integer.parseInt(event.split(" ", -1)[1]) <= LIMIT);
        assertThat(budget.used()).isZero();
        return whole.events;
    }

    private RecordedLink newLink() {
        return new RecordedLink(
                LIMIT, new PerMessageDeflate(new DeflateOffer(OptionalInt.empty()), ZLIB, workerTasks::add, budget));
    }

    @Test
    void seedsWithDamage() {
        Random random = new Random(7692);
        List<byte[]> seeds = seeds().toList();
        for (int round = 0; round < 500; round++) {
            byte[] input = seeds.get(round % seeds.size()).clone();
            input[random.nextInt(input.length)] ^= (byte) (1 << random.nextInt(8));
            anyBytes(random.nextInt(4) == 0 ? Arrays.copyOf(input, random.nextInt(input.length)) : input);
        }
    }
}
