package io.cryo.internal.standalone;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.standalone.http.TextSocket;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar, as a user starts and stops it. */
class MainIT {
    private static final String JAR =
            Path.of("target/cryo-standalone.jar").toAbsolutePath().toString();

    @TempDir
    Path folder;

    private Process process;

    private void launch(Map<String, String> environment, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:TieredStopAtLevel=1"));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("output").toFile());
        builder.environment().putAll(environment);
        process = builder.start();
    }

    private List<String> output() throws IOException {
        return Files.readAllLines(folder.resolve("output"));
    }

    private int exitCode() throws InterruptedException {
        assertThat(process.waitFor(120, SECONDS)).isTrue();
        return process.exitValue();
    }

    @AfterEach
    void kill() {
        process.destroyForcibly();
    }

    private void assertStartedWithoutAWarning() throws IOException {
        assertThat(output())
                .satisfiesExactly(
                        line -> assertThat(line).contains(" INFO Metrics go to "),
                        line -> assertThat(line).contains(" INFO Listening at ws://127.0.0.1:"));
    }

    @Test
    void takesSettingsFromEverySourceAndDrainsOnSigterm() throws Exception {
        Files.writeString(
                folder.resolve("microprofile-config.properties"),
                "\uFEFFcryo.drain.window=8s\r\ncryo.auth.tokens=from-file\r\ncryo.port=1\r\n");
        launch(Map.of("CRYO_AUTH_TOKENS", "from-environment"), "-Dcryo.port=0", "-jar", JAR);
        await().atMost(Duration.ofMinutes(2))
                .until(() -> !process.isAlive() || output().toString().contains("/cryo"));
        assertStartedWithoutAWarning();
        URI endpoint = URI.create(output().get(1).replaceAll(".* ", ""));
        Sid sid = Sid.fresh(Protocol.CRYO_2);

        try (RawCryoClient first = RawCryoClient.connect(endpoint.toString(), sid, "from-environment");
                RawCryoClient second =
                        RawCryoClient.connect(endpoint.toString(), Sid.fresh(Protocol.CRYO_2), "from-environment")) {
            for (RawCryoClient client : List.of(first, second)) {
                client.sendText("in session");
                client.next(Frame.Ack.class);
            }
            assertThat(readiness(endpoint)).startsWith("HTTP/1.1 200");

            process.destroy();

            await().pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(10))
                    .untilAsserted(() -> assertThat(readiness(endpoint)).startsWith("HTTP/1.1 503"));
            assertThat(List.of(first.awaitClose(), second.awaitClose()))
                    .containsOnly(new RawCryoClient.Closed(4002, "server_restart"));
        }
        exitCode();
        assertThat(output()).hasSize(4).last().asString().endsWith("INFO Stopped");
    }

    private static String readiness(URI endpoint) throws IOException {
        try (TextSocket probe = new TextSocket(endpoint.getPort())) {
            return probe.ask("GET /health/ready HTTP/1.1").head();
        }
    }

    @Test
    void startsInAPodBesideAServiceNamedCryo() throws Exception {
        Files.writeString(folder.resolve("hosts"), "127.0.0.1 stack_cryo\n");
        Files.writeString(folder.resolve("microprofile-config.properties"), "cryo.port=0\n");
        Path tokens = Files.writeString(folder.resolve("tokens"), "first\np$$w\n");
        launch(
                Map.of(
                        "CRYO_HOST", "stack_cryo",
                        "CRYO_AUTH_TOKENS_FILE", tokens.toString(),
                        "CRYO_PORT", "tcp://127.0.0.1:8080",
                        "CRYO_PORT_8080_TCP_ADDR", "127.0.0.1",
                        "CRYO_SERVICE_HOST", "127.0.0.1"),
                "-Djdk.net.hosts.file=hosts",
                "-jar",
                JAR);
        await().atMost(Duration.ofMinutes(2))
                .until(() -> !process.isAlive() || output().toString().contains("/cryo"));
        assertStartedWithoutAWarning();

        try (RawCryoClient client =
                RawCryoClient.connect(output().get(1).replaceAll(".* ", ""), Sid.fresh(Protocol.CRYO_2), "p$$w")) {
            int number = client.sendText("in session");
            assertThat(client.next(Frame.Ack.class).ack()).isEqualTo(number);
        }
    }

    @Test
    void aWrongSettingIsOneLineAndAFailure() throws Exception {
        Files.writeString(folder.resolve("own.properties"), "cryo.demo=true\ncryo.port=0\ncryo.cale=maybe");

        launch(Map.of(), "-jar", JAR, "own.properties");

        assertThat(exitCode()).isEqualTo(1);
        assertThat(output()).singleElement().asString().startsWith("Wrong setting cryo.cale=maybe: expected one of");
    }
}
