package io.cryo.internal.cryo;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.Protocol;
import io.cryo.support.CapturedLog;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Throws any request, and any sequence of frames, at a whole node. */
class CryoFuzzTest {
    private static final Sid SID = Sid.fresh(Protocol.CRYO_2);
    private static final TestNode NODE_FOR_UPGRADES =
            new TestNode("cryo.auth.allowed-origins=*.example.org cryo.secret=" + "s".repeat(32));
    private static final int[] TYPES = {0, 0, 1, 1, 2, 3, 4, 5, 0xF9, 0xFA, 0xFC, 0xFD, 0xFF};

    private static TestNode node;
    private static int runs;

    @FuzzTest(maxDuration = "30s")
    void anyRequestGetsAnOrdinaryAnswer(String input) {
        String text = String.valueOf(input);

        assertThat(NODE_FOR_UPGRADES.status("/cryo?" + text, "Origin", text, "Cookie", text))
                .isIn(101, 401, 403);
        assertThat(NODE_FOR_UPGRADES.status("/cryo?" + text + "&" + SID.query("good"), "Sec-WebSocket-Protocol", text))
                .isIn(101, 401);
        assertThat(NODE_FOR_UPGRADES.status("/cryo?" + SID.query(text))).isIn(101, 401);
        assertThat(TestNode.request("/", "Cookie", "a=" + text).cookie("a")).isPresent();
    }

    /** Each frame is a length and that many bytes after the session id. The demo echoes messages and streams. */
    @FuzzTest(maxDuration = "30s")
    void anyFramesLeaveNoFailureAndNoMemory(byte[] input) {
        ByteBuffer frames = ByteBuffer.wrap(input == null || input.length == 0 ? new byte[1] : input);
        try (CapturedLog log = new CapturedLog()) {
            // Starting a node costs as much as hundreds of runs, but one that lives on records ever more events.
            if (runs++ % 200 == 0) {
                node = new TestNode("cryo.demo=true");
            }
            FakeCryoClient client =
                    FakeCryoClient.connect(node, frames.get() % 2 == 0 ? Protocol.CRYO_3 : Protocol.CAMP);
            while (frames.hasRemaining() && client.closed() == null) {
                int length = Math.min(frames.get() & 0x1F, frames.remaining());
                byte[] frame = new byte[Long.BYTES + length];
                frames.get(frame, Long.BYTES, length);
                client.sendRaw(frame);
                node.time().advance(Duration.ofMillis(100));
            }
            client.link().abort();
            node.time().run();

            assertThat(log.text()).doesNotContain("failed");
            assertThat(node.node().context().sessions().all()).isEmpty();
            assertThat(node.node().context().budget().used()).isZero();
        }
    }

    @Test
    void seededRun() {
        Random random = new Random(8);
        String[] pieces = {
            "%",
            "%2",
            "+",
            "&",
            "=",
            ";",
            "\"",
            "x-cryo-sid=",
            "x-camp-sid=",
            "7",
            "authorization=",
            "Bearer+",
            "e30.",
            "http://",
            ":",
            "[",
            "é"
        };
        for (int run = 0; run < 60; run++) {
            ByteBuffer frames = ByteBuffer.allocate(1 + 20 * 19).put((byte) run);
            StringBuilder text = new StringBuilder();
            while (frames.hasRemaining()) {
                frames.put((byte) 18)
                        .put((byte) TYPES[random.nextInt(TYPES.length)])
                        .putInt(random.nextInt(4))
                        .putInt(random.nextInt(2));
                frames.putLong(random.nextBoolean() ? -1 : random.nextInt(3)).put((byte) 0);
                text.append(pieces[random.nextInt(pieces.length)]);
            }
            anyFramesLeaveNoFailureAndNoMemory(frames.array());
            anyRequestGetsAnOrdinaryAnswer(text.toString());
        }
    }
}
