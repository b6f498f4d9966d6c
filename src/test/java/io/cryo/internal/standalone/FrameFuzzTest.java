package io.cryo.internal.standalone;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.internal.standalone.tyrus.Refragmenter;
import io.cryo.internal.transport.rfc6455.ClientFrames;
import io.cryo.internal.transport.rfc6455.RecordedLink;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Holds the two readers of WebSocket frames to each other, on any bytes in any pieces. */
class FrameFuzzTest {
    private static final int LIMIT = 3 * Refragmenter.FRAGMENT;
    private static final int[] FIRST_BYTES = {0x82, 0x82, 0x81, 0x02, 0x00, 0x80, 0x89, 0x8A};
    private static final int[] LENGTHS = {0, 1, 125, 126, 4095, 4096, 4097, 8192, 9000, LIMIT};

    @FuzzTest(maxDuration = "40s")
    void agreeOnAnyBytes(byte[] given) {
        byte[] input = given == null ? new byte[0] : given;
        Random pieces = new Random(Arrays.hashCode(input));
        RecordedLink whole = new RecordedLink(LIMIT).receive(input);
        RecordedLink split = new RecordedLink(LIMIT).receive(input, () -> 1 + pieces.nextInt(1 << pieces.nextInt(13)));

        assertThat(split.events).isEqualTo(whole.events).doesNotContain("release");
        assertThat(split.writes).isEqualTo(whole.writes);
        assertThat(withoutEnding(refragmented(input, pieces).events)).isEqualTo(withoutEnding(whole.events));
    }

    private static RecordedLink refragmented(byte[] input, Random pieces) {
        RecordedLink behind = new RecordedLink(LIMIT);
        Refragmenter refragmenter = new Refragmenter(LIMIT, new Refragmenter.Sink() {
            @Override
            public void pass(ByteBuffer frames) {
                assertThat(frames.remaining()).isLessThan(3 * Refragmenter.FRAGMENT);
                behind.receive(RecordedLink.bytesOf(frames));
            }

            @Override
            public void refuse(int code, String reason) {
                assertThat(code).isIn(1002, 1009);
            }
        });
        for (int from = 0; from < input.length; ) {
            int count = Math.min(1 + pieces.nextInt(1 << pieces.nextInt(15)), input.length - from);
            refragmenter.read(ByteBuffer.wrap(input, from, count));
            from += count;
        }
        return behind;
    }

    /** The two may find a fault at different bytes, but never deliver different messages. */
    private static List<String> withoutEnding(List<String> events) {
        return events.stream()
                .filter(event -> !event.startsWith("closed") && !event.equals("finish"))
                .toList();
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
