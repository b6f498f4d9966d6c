package io.cryo.overload;

import static io.cryo.Protocol.CRYO_2;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.CryoWire.Sid;
import io.cryo.support.NodeProcess;
import io.cryo.support.RawCryoClient;
import io.cryo.support.SocketClient;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Floods a server with clients that never read their echoes. At the default limits each could hold 24 MiB, which
 * together is five times the heap.
 */
@Tag("wide")
class StalledReadersIT {
    private static final int PEERS = 40;
    private static final int BYTES_PER_PEER = 32 << 20;

    @ParameterizedTest
    @CsvSource({"container, 65536", "container, 4194304", "direct, 4194304"})
    @Timeout(240)
    void aHealthyClientIsServedWhilePeersSendAndNeverRead(String transport, int messageSize) throws IOException {
        List<SocketClient> peers = new ArrayList<>();
        try (NodeProcess node = new NodeProcess(
                                "-Xmx192m",
                                "-XX:+ExitOnOutOfMemoryError",
                                "cryo.demo=true",
                                "cryo.transport=" + transport)
                        .awaitListening();
                RawCryoClient healthy = RawCryoClient.connect(node.url("ws", "/cryo"), Sid.fresh(CRYO_2), "demo")) {
            for (int i = 0; i < PEERS; i++) {
                peers.add(new SocketClient(URI.create(node.url("ws", "/cryo")), "demo"));
            }
            List<Thread> floods = peers.stream()
                    .map(peer -> new Thread(() -> flood(peer, messageSize)))
                    .toList();
            floods.forEach(Thread::start);

            do {
                healthy.sendText("still there?");
                assertThat(healthy.nextText()).isEqualTo("still there?");
            } while (floods.stream().anyMatch(Thread::isAlive));

            assertThat(closedOverBudget(node)).isGreaterThan(PEERS / 2);
        } finally {
            for (SocketClient peer : peers) {
                peer.close();
            }
        }
    }

    private static void flood(SocketClient peer, int messageSize) {
        byte[] message = new byte[messageSize];
        try {
            for (int sent = 0; sent < BYTES_PER_PEER; sent += messageSize) {
                peer.sendBinary(message);
            }
        } catch (UncheckedIOException expected) {
            // The server cut this peer off.
        }
    }

    private static double closedOverBudget(NodeProcess node) throws IOException {
        try (InputStream metrics =
                URI.create(node.url("http", "/metrics")).toURL().openStream()) {
            return new String(metrics.readAllBytes(), UTF_8)
                    .lines()
                    .filter(line -> line.startsWith("cryo_sessions_closed") && line.contains("over-budget"))
                    .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                    .sum();
        }
    }
}
