package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.Protocol;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.support.SocketClient;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@OnEveryRuntime
class SlowPeersIT {
    private static final Duration PATIENCE = Duration.ofSeconds(90);

    @Test
    void blockedHandlerPushesBackAndLosesNothing(Deployed app) throws IOException {
        int messages = 400;
        String text = "/ignored " + "x".repeat(100_000);
        AtomicInteger sent = new AtomicInteger();
        try (SocketClient client = new SocketClient(app.ws("/cryo"), Clients.newUser());
                RawCryoClient other = Clients.connect(app)) {
            client.sendText("/block");
            CompletableFuture<Void> sending = CompletableFuture.runAsync(() -> {
                while (sent.incrementAndGet() <= messages) {
                    client.sendText(text);
                }
                client.sendText("/ignored-so-far");
            });
            AtomicInteger seen = new AtomicInteger(-1);
            await("the sender to be held up")
                    .atMost(PATIENCE)
                    .pollInterval(Duration.ofSeconds(1))
                    .until(() -> seen.getAndSet(sent.get()) == seen.get());
            assertThat(sent).hasValueLessThan(messages);

            other.sendText("/unblock");

            sending.join();
            assertThat(client.nextText()).isEqualTo(Integer.toString(messages));
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void peerThatReadsSlowlyGetsEverythingAndOneThatStopsLosesItsSocket(Deployed app) throws IOException {
        readSlowlyThenStop(app, new Socket(), app.ws("/cryo"));
    }

    /** Liberty's TLS lies between its socket and what Cryo reaches beneath the APIs. */
    @Test
    @EnabledOnOs(OS.LINUX)
    @EnabledIfSystemProperty(named = "runtime", matches = "liberty")
    void theSameOverTls(Server server, Deployed app) throws IOException {
        Liberty liberty = (Liberty) server;
        URI endpoint = URI.create("wss://" + Jvm.LOOPBACK + ":" + liberty.tlsPort + app.contextRoot() + "/cryo");
        readSlowlyThenStop(app, liberty.newTlsSocket(), endpoint);
    }

    private static void readSlowlyThenStop(Deployed app, Socket socket, URI endpoint) throws IOException {
        String user = Clients.newUser();
        try (SocketClient client = new SocketClient(socket, endpoint, Sid.fresh(Protocol.CRYO_2), user)) {
            client.sendText("/flood 8");
            for (int block = 0; block < 8 * 16; block++) {
                // The container's pongs must find their way between writes that the socket takes in parts.
                client.sendHeader(SocketClient.PING, true, 0);
                assertThat(client.nextMessage().bytes()).isEqualTo(new byte[64 << 10]);
            }
            assertThat(serverHoldsSocket(endpoint, client)).isTrue();

            client.sendText("/flood 15");

            await().atMost(PATIENCE)
                    .pollInterval(Duration.ofMillis(500))
                    .untilAsserted(() -> assertThat(Clients.journal(app, user)).startsWith("opened, closed"));
            await("the release").atMost(Duration.ofSeconds(30)).until(() -> !serverHoldsSocket(endpoint, client));
        }
    }

    /** A socket that its process has closed stays in the kernel's table for a while, with inode 0. */
    private static boolean serverHoldsSocket(URI endpoint, SocketClient client) {
        String ports = ".*:%04X \\w+:%04X .*".formatted(endpoint.getPort(), client.localPort());
        return Stream.of("/proc/net/tcp", "/proc/net/tcp6")
                .map(Path::of)
                .filter(Files::exists)
                .map(table -> Io.get(() -> Files.readAllLines(table)))
                .flatMap(List::stream)
                .filter(row -> row.matches(ports))
                .anyMatch(row -> !row.strip().split("\\s+")[9].equals("0"));
    }
}
