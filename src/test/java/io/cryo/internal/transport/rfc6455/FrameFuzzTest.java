package io.cryo.internal.transport.rfc6455;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The reader of WebSocket frames gives the same result for any bytes, whole or in any pieces. */
class FrameFuzzTest {
    private static final int LIMIT = 12 << 10;
    private static final int[] FIRST_BYTES = {0x82, 0x82, 0x81, 0x02, 0x00, 0x80, 0x89, 0x8A};
    private static final int[] LENGTHS = {0, 1, 125, 126, 4095, 4096, 4097, 8192, 9000, LIMIT};

    @FuzzTest(maxDuration = "40s")
    void agreeOnAnyBytes(byte[] given) {
        byte[] input = given == null ? new byte[0] : given;
        Random pieces = new Random(Arrays.hashCode(input));
        RecordedLink whole = new RecordedLink(LIMIT).receive(input);
        RecordedLink split = new RecordedLink(LIMIT).receive(input, () -> 1 + pieces.nextInt(1 << pieces.nextInt(13)));

        assertThat(split.events).isEqualTo(whole.events).doesNotContain("abort");
        assertThat(split.writes).isEqualTo(whole.writes);
    }

    @Test
    void agreeOnSeededFramesWithAndWithoutDamage() {
        Random random = new Random(6455);
        for (int round = 0; round < 1000; round++) {
            ByteArrayOutputStream frames = new ByteArrayOutputStream();
            for (int i = random.nextInt(6); i >= 0; i--) {
                int first = FIRST_BYTES[random.nextInt(FIRST_BYTES.length)];
                byte[] payload = new byte[LENGTHS[random.nextInt(first >= 0x88 ? 3 : LENGTHS.length)]];
                for (int at = 0; at < payload.length; at++) {
                    payload[at] = (byte) (at % 127);
                }
                frames.writeBytes(ClientFrames.frame(first, payload));
            }
            byte[] input = frames.toByteArray();
            if (random.nextBoolean()) {
                input[random.nextInt(Math.min(input.length, 16))] = (byte) random.nextInt();
            }
            agreeOnAnyBytes(input);
        }
    }
}
