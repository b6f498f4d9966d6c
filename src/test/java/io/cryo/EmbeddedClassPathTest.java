package io.cryo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** The embedded server with no more on the class path than the manual asks for. */
class EmbeddedClassPathTest {
    private static final String LIBRARY = "jspecify|bcprov|nimbus";

    /** Runs in the class loader under test. */
    public static final class Program implements Consumer<Consumer<String>> {
        @Override
        public void accept(Consumer<String> client) {
            try (EmbeddedServer server = EmbeddedServer.builder()
                    .port(0)
                    .validator("good"::equals)
                    .on(TextReceived.class, event -> event.session().sendText(event.text()))
                    .start()) {
                client.accept(server.uri().toString());
            }
        }
    }

    @SuppressWarnings("unchecked")
    private static void run(String jars, Consumer<String> client) throws Exception {
        List<URL> entries = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
            Path path = Path.of(entry);
            if (Files.isDirectory(path) || path.getFileName().toString().matches("(" + jars + ").*")) {
                entries.add(path.toUri().toURL());
            }
        }
        Thread thread = Thread.currentThread();
        ClassLoader former = thread.getContextClassLoader();
        try (URLClassLoader loader =
                new URLClassLoader(entries.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            thread.setContextClassLoader(loader);
            ((Consumer<Consumer<String>>) loader.loadClass(Program.class.getName())
                            .getConstructor()
                            .newInstance())
                    .accept(client);
        } finally {
            thread.setContextClassLoader(former);
        }
    }

    @Test
    void needsNeitherCdiNorJson() throws Exception {
        run(LIBRARY + "|tyrus|grizzly|jakarta.websocket", uri -> {
            try (RawCryoClient client = RawCryoClient.connect(uri, Sid.fresh(Protocol.CRYO_2), "good")) {
                client.sendText("hello");
                assertThat(client.nextText()).isEqualTo("hello");
            }
        });
    }

    @Test
    void withoutTyrusTheMessageNamesWhatToAdd() {
        assertThatIllegalStateException()
                .isThrownBy(() -> run(LIBRARY, uri -> {}))
                .withMessageContaining("org.glassfish.tyrus:tyrus-server");
    }
}
