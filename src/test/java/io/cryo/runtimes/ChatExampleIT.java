package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.cryo.client.ClientException;
import io.cryo.client.CryoClient;
import io.cryo.internal.testing.Recorder;
import io.cryo.internal.testing.Waiter;
import io.cryo.support.NodeJs;
import io.cryo.support.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The example, built outside the checkout and run on Liberty with its own {@code server.xml}. */
class ChatExampleIT {
    private static final Path EXAMPLE = Path.of("examples", "chat");
    private static final String PASSWORD = "open sesame";
    private static final int PORT = Ports.free();

    @TempDir
    static Path project;

    private static String buildOutput;
    private static String startLog;
    private static Jvm liberty;

    @BeforeAll
    static void buildAndStart() {
        buildOutput = ExampleBuild.run(EXAMPLE, project);
        liberty = ExampleBuild.startOnLiberty(
                project, "chat", Map.of("HTTP_PORT", Integer.toString(PORT), "CHAT_PASSWORD", PASSWORD));
        startLog = liberty.log();
    }

    @AfterAll
    static void stop() {
        if (liberty != null) {
            liberty.stop();
        }
    }

    @Test
    void itsOwnTestsPassWithTheKit() {
        assertThat(buildOutput).containsPattern("Tests run: [1-9][0-9]*, Failures: 0, Errors: 0, Skipped: 0");
    }

    @Test
    void theLibraryDragsInNothingThatTheExampleDoesNotUse() throws IOException {
        try (ZipFile war = new ZipFile(project.resolve("target/chat.war").toFile())) {
            assertThat(war.stream()
                            .map(ZipEntry::getName)
                            .filter(name -> name.endsWith(".jar"))
                            .map(name -> name.replaceAll("WEB-INF/lib/|-[0-9].*", "")))
                    .containsExactlyInAnyOrder("cryo", "jspecify", "bcprov-jdk18on", "nimbus-jose-jwt");
        }
    }

    @Test
    void itStartsWithoutAWarning() {
        assertThat(startLog).doesNotContain("[WARNING", "[ERROR");
    }

    @Test
    void twoClientsChat() {
        Recorder heard = new Recorder();
        Waiter waiter = new Waiter(Jvm.TIMEOUT);
        String address = "ws://" + Jvm.LOOPBACK + ":" + PORT + "/cryo";
        // The page's user may still be leaving.
        Supplier<String> next = () -> waiter.poll(
                "a line", () -> heard.take(String.class, "a line").filter(line -> !line.startsWith("user-42")));

        try (CryoClient listening = CryoClient.to(address)
                .token("user-1:" + PASSWORD)
                .connectTimeout(Jvm.TIMEOUT)
                .listener(heard)
                .connect()) {
            assertThat(next.get()).isEqualTo("user-1 joined");
            try (CryoClient talking =
                    CryoClient.to(address).token("user-2:" + PASSWORD).cale().connect()) {
                assertThat(next.get()).isEqualTo("user-2 joined");
                talking.sendText(" hello\nthere ");
            }

            assertThat(Stream.generate(next).limit(2)).containsExactly("user-2: hello there", "user-2 left (lines: 1)");
            assertThat(listening.isConnected()).isTrue();
        }
        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(CryoClient.to(address).token("user-3:guess")::connect)
                .withMessageContaining("401");
    }

    @Test
    void itsPageWorksInABrowser() {
        assertThat(NodeJs.test("example/chat.test.js")
                        .withChromium()
                        .with("PAGE", "http://" + Jvm.LOOPBACK + ":" + PORT + "/")
                        .with("PASSWORD", PASSWORD)
                        .run())
                .contains("the chat page refuses");
    }
}
