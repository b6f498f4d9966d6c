package io.cryo.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.TextReceived;
import io.cryo.testing.PlainServer;
import java.io.File;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A program that has the library and its required dependencies, and nothing of Jakarta EE. */
class PlainJavaTest {
    public static final class Program {
        public static void main(String[] arguments) {
            CompletableFuture<String> echo = new CompletableFuture<>();
            CryoClient client = CryoClient.to(URI.create(arguments[0]))
                    .token("plain")
                    .cale()
                    .onText(echo::complete)
                    .connect();
            client.sendText("hello");
            System.out.println(echo.join());
            try {
                client.publish("news", "text");
            } catch (IllegalStateException noJson) {
                System.out.println(noJson.getMessage());
            }
            // Left open, because no thread of ours may keep the JVM alive.
        }
    }

    @Test
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void theClientWorksAndSaysWhatCallsNeed() throws Exception {
        String classPath = Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !entry.endsWith(".jar") || entry.matches(".*(bcprov|jspecify|nimbus)[^/]*"))
                .collect(Collectors.joining(File.pathSeparator));
        try (PlainServer server = new PlainServer(builder -> builder.validator("plain"::equals)
                .on(TextReceived.class, event -> event.session().sendText(event.text())))) {
            Process program = new ProcessBuilder(
                            Path.of(System.getProperty("java.home"), "bin", "java")
                                    .toString(),
                            "-XX:TieredStopAtLevel=1",
                            "-cp",
                            classPath,
                            Program.class.getName(),
                            server.embedded().uri().toString())
                    .redirectErrorStream(true)
                    .start();
            Runtime.getRuntime().addShutdownHook(new Thread(program::destroyForcibly));

            assertThat(new String(program.getInputStream().readAllBytes(), StandardCharsets.UTF_8).lines())
                    .endsWith(
                            "hello",
                            "Calls and topics need JSON-P and JSON-B; outside a Jakarta EE server, add"
                                    + " org.eclipse.yasson:yasson:3.0.5");
            assertThat(program.waitFor()).isZero();
        }
    }
}
