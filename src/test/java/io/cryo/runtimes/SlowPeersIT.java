package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cryo.Protocol;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.support.SocketClient;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Tests that slow handlers, slow readers and vanished clients lose nothing and delay no other client. */
@OnEveryRuntime
class SlowPeersIT {
    private static final Duration TIMEOUT = Duration.ofSeconds(90);

    /** More than any of the servers has threads for I/O, so that some share one with the slow peer. */
    private static void assertBystandersAreServed(Deployed app) {
        for (int i = 0; i < 16; i++) {
            try (RawCryoClient bystander = CryoClients.connect(app)) {
                assertThat(CryoClients.ask(bystander, "hello " + i)).isEqualTo("hello " + i);
            }
        }
    }

    @Test
    void blockedHandlerPushesBackLosesNothingAndHoldsUpNobodyElse(Deployed app) throws IOException {
        int messages = 800;
        String text = "/ignored " + "x".repeat(100_000);
        String user = CryoClients.newUser();
        AtomicInteger sent = new AtomicInteger();
        try (SocketClient client = new SocketClient(app.ws("/cryo"), user);
                RawCryoClient other = CryoClients.connect(app)) {
            client.sendText("/block");
            CompletableFuture<Void> sending = CompletableFuture.runAsync(() -> {
                while (sent.incrementAndGet() <= messages) {
                    client.sendText(text);
                }
                client.sendText("/ignored-so-far");
            });
            // A server that did not push back would take the sender's messages at least as fast as this client's.
            sendThroughAnUnblockedHandler(app, text, messages / 2 + 100);
            assertBystandersAreServed(app);
            // The kernel's buffers take some messages. A server that cannot pause reading takes up to the size limit.
            assertThat(sent).hasValueLessThan(messages / 2);

            if (!Platform.usesHooks()) {
                assertThat(client.awaitCloseCode()).isIn(1001, 1006);
                assertThat(app.log()).contains("this server cannot pause them");
                other.sendText("/unblock " + user);
                return;
            }
            other.sendText("/unblock " + user);
            sending.join();
            assertThat(client.nextText()).isEqualTo(Integer.toString(messages));
        }
    }

    /**
     * Sends that many copies of the text on a connection of its own, and waits for the handler after every ten. This is
     * the yardstick for the blocked sender: how long it takes follows the speed of the machine, as no fixed wait does.
     */
    private static void sendThroughAnUnblockedHandler(Deployed app, String text, int messages) throws IOException {
        try (SocketClient client = new SocketClient(app.ws("/cryo"), CryoClients.newUser())) {
            for (int sent = 1; sent <= messages; sent++) {
                client.sendText(text);
                if (sent % 10 == 0) {
                    client.sendText("/ignored-so-far");
                    assertThat(client.nextText()).isEqualTo(Integer.toString(sent));
                }
            }
        }
    }

    @Test
    void peersThatVanishWithOutputPendingHoldUpNobodyElse(Deployed app) throws IOException {
        for (int i = 0; i < 2; i++) {
            String user = CryoClients.newUser();
            try (SocketClient client = new SocketClient(app.ws("/cryo"), user)) {
                client.sendText("/flood 15");
                client.nextMessage();
                // This is handled after the flood, by when that has filled the socket.
                client.sendText("/note flooded");
                await().atMost(TIMEOUT)
                        .until(() -> CryoClients.journal(app, user).contains("flooded"));
                client.reset();
            }
            await().atMost(TIMEOUT).until(() -> CryoClients.journal(app, user).contains("closed"));
        }

        assertBystandersAreServed(app);
    }

    @Test
    void connectionEndsWithTheClosingHandshake(Deployed app) throws IOException {
        try (SocketClient client = new SocketClient(app.ws("/cryo"), CryoClients.newUser())) {
            client.sendText("hello");
            client.nextText();
            client.sendInFrames(SocketClient.CLOSE, new byte[] {0x03, (byte) 0xE8}, 2);

            assertThat(client.awaitCloseCode()).isEqualTo(1000);
            // A socket that the container leaves open is released after ten seconds.
            assumeTrue(Platform.usesHooks());
            assertThat(CompletableFuture.supplyAsync(client::awaitCloseCode))
                    .succeedsWithin(Duration.ofSeconds(8))
                    .isEqualTo(1006);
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
        String user = CryoClients.newUser();
        try (SocketClient client = new SocketClient(socket, endpoint, Sid.fresh(Protocol.CRYO_2), user)) {
            client.sendText("/flood 8");
            for (int block = 0; block < 8 * 16; block++) {
                // The container's pongs must find their way between writes that the socket takes in parts.
                client.sendHeader(SocketClient.PING, true, 0);
                assertThat(client.nextMessage().bytes()).isEqualTo(new byte[64 << 10]);
            }
            assertThat(serverHoldsSocket(endpoint, client)).isTrue();

            client.sendText("/flood 15");

            await().atMost(TIMEOUT)
                    .pollInterval(Duration.ofMillis(500))
                    .untilAsserted(
                            () -> assertThat(CryoClients.journal(app, user)).startsWith("opened, closed"));
            assumeTrue(Platform.usesHooks(), "The standard APIs cannot close such a socket");
            await("the release").atMost(Duration.ofSeconds(30)).until(() -> !serverHoldsSocket(endpoint, client));
        }
    }

    /** A socket that its process has closed stays in the kernel's table for a while, with inode 0. */
    private static boolean serverHoldsSocket(URI endpoint, SocketClient client) {
        return Jvm.tcpTable().stream()
                .filter(row -> row[1].endsWith(":%04X".formatted(endpoint.getPort())))
                .filter(row -> row[2].endsWith(":%04X".formatted(client.localPort())))
                .anyMatch(row -> !row[9].equals("0"));
    }
}
