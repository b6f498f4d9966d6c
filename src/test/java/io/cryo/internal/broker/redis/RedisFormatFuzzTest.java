package io.cryo.internal.broker.redis;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Decoding arbitrary bytes as an event. */
class RedisFormatFuzzTest {
    private static final byte[] EVENT = RedisFormat.bytes("stored e 17 1700000000000 json except=42&m.ext=%7B%7D\n{}");

    @FuzzTest(maxDuration = "20s")
    void anyBytesAreAnEventOfThatTopicOrAreSkipped(byte[] event) {
        assertThat(RedisFormat.decode("a", event == null ? new byte[0] : event).stream())
                .allMatch(decoded -> decoded.topic().equals("a"));
    }

    @Test
    void seededRun() {
        assertThat(RedisFormat.decode("a", EVENT)).isPresent();
        Random random = new Random(10);
        for (int run = 0; run < 5000; run++) {
            byte[] damaged = EVENT.clone();
            damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
            anyBytesAreAnEventOfThatTopicOrAreSkipped(damaged);
        }
    }
}
