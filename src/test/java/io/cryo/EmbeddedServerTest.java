package io.cryo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import jakarta.annotation.Priority;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EmbeddedServerTest {
    private static EmbeddedServer.Builder echo() {
        return EmbeddedServer.builder()
                .port(0)
                .validator("good"::equals)
                .on(TextReceived.class, event -> event.session().sendText(event.text()))
                .on(BinaryReceived.class, event -> event.session().sendBinary(event.data()));
    }

    private static RawCryoClient connect(EmbeddedServer server) {
        return RawCryoClient.connect(server.uri().toString(), Sid.fresh(Protocol.CRYO_2), "good");
    }

    @ParameterizedTest
    @ValueSource(strings = {"container", "direct"})
    void echoesPlainAndEncryptedAndClosesWith4000(String transport) {
        EmbeddedServer server = echo().setting("cryo.transport", transport).start();
        try (server;
                RawCryoClient plain = connect(server);
                RawCryoClient secured =
                        RawCryoClient.connectSecured(server.uri().toString(), Sid.fresh(Protocol.CRYO_2), "good")) {
            byte[] large = new byte[3_000_001];
            new Random(1).nextBytes(large);
            for (RawCryoClient client : List.of(plain, secured)) {
                client.sendText("grüß 🌍");
                client.sendBinary(large);
                assertThat(client.nextText()).isEqualTo("grüß 🌍");
                assertThat(client.nextMessage().bytes()).isEqualTo(large);
            }
            assertThat(server.server().sessions()).hasSize(2);

            server.close();

            assertThat(plain.awaitClose()).isEqualTo(new RawCryoClient.Closed(4000, "server_restart"));
        }
    }

    @Test
    void refusesBeforeTheUpgrade() {
        try (EmbeddedServer server = echo().setting("cryo.path", "live").start()) {
            String query = "?" + Sid.fresh(Protocol.CRYO_2).query("bad");

            assertThat(server.uri()).hasToString("ws://127.0.0.1:" + server.port() + "/live");
            assertThat(RawCryoClient.status(server.uri() + query)).isEqualTo(401);
            assertThat(RawCryoClient.status(server.uri().resolve("/cryo") + query))
                    .isEqualTo(404);
        }
    }

    @Priority(1)
    static final class First implements IdentityValidator {
        @Override
        public Optional<Identity> identify(String token, ConnectRequest request) {
            return Optional.of(Identity.named("user-42"));
        }
    }

    @Test
    void instantiatesAComponentClassAndAsksItByPriority() {
        List<Identity> opened = new CopyOnWriteArrayList<>();
        try (EmbeddedServer server = echo().component(First.class)
                        .on(
                                SessionOpened.class,
                                event -> opened.add(event.session().identity()))
                        .start();
                RawCryoClient client = connect(server)) {
            await().untilAsserted(() -> assertThat(opened).containsExactly(Identity.named("user-42")));
        }
    }

    @Test
    void shuttingTheServerDownFreesThePortAndEveryThread() throws IOException {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        EmbeddedServer server = echo().start();
        try (RawCryoClient client = connect(server)) {
            client.sendText("hello");
            assertThat(client.nextText()).isEqualTo("hello");

            server.server().shutdown();
        }

        assertThat(threadsSince(before)).isEmpty();
        try (ServerSocket again = new ServerSocket(server.port(), 1, InetAddress.getLoopbackAddress())) {
            assertThat(again.getLocalPort()).isEqualTo(server.port());
        }
    }

    @Test
    void aTakenPortIsNamedAndLeavesNoThread() throws IOException {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> echo().port(taken.getLocalPort()).start())
                    .withMessageContaining("cryo.port=" + taken.getLocalPort());
        }
        assertThat(threadsSince(before)).isEmpty();
    }

    @Test
    void withoutAValidatorTheStartFails() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> EmbeddedServer.builder().port(0).start())
                .withMessageContaining("nothing validates tokens");
    }

    /** Apart from those of the JDK's client. */
    private static List<String> threadsSince(Set<Thread> before) {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !before.contains(thread))
                .map(Thread::getName)
                .filter(name -> !name.matches("HttpClient.*|CompletableFuture.*|ForkJoinPool.*|Thread-\\d+"))
                .toList();
    }
}
