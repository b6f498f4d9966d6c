package io.cryo.internal.web;

import io.cryo.EmbeddedServer;
import io.cryo.TextReceived;
import io.cryo.support.NodeJs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The JavaScript client as the server serves it, in Node.js, against that server. */
class ServedClientTest {
    private static final String RELAY = "relay ";
    private static final String SECRET = "a test value that signs the tokens of this test";

    @ParameterizedTest
    @ValueSource(strings = {"messages", "streams", "topics"})
    void passes(String subject, @TempDir Path folder) throws IOException {
        byte[] content = new byte[3_000_000];
        new Random(1).nextBytes(content);
        Path offered = Files.write(folder.resolve("offered.bin"), content);
        try (EmbeddedServer server = EmbeddedServer.builder()
                .port(0)
                .setting("cryo.demo", "true")
                .setting("cryo.secret", SECRET)
                .setting("cryo.resume.window", "60s")
                .setting("cryo.max-message-size", "1MiB")
                .setting("cryo.presence.grace", "0")
                .on(TextReceived.class, received -> {
                    if (received.text().equals("offer")) {
                        received.session().offerStream("offered.bin", offered);
                    } else if (received.text().equals("dismiss")) {
                        received.session().close();
                    } else if (received.text().startsWith(RELAY)) {
                        received.session().sendText(received.text().substring(RELAY.length()));
                    }
                })
                .start()) {
            NodeJs.test("server/" + subject + ".test.js")
                    .with("CRYO_URL", server.uri())
                    .with("CRYO_SECRET", SECRET)
                    .with("OFFERED_FILE", offered)
                    .run();
        }
    }
}
