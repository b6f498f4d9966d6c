package io.cryo.internal.transport.rfc6455;

import io.cryo.EmbeddedServer;
import io.cryo.support.NodeJs;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Compression between the standalone server and Chromium, ws and Faye, for each WebSocket protocol. */
class CompressionClientsTest {
    @Test
    void onTheDefaultTransport() {
        run("container");
    }

    @Test
    @Tag("wide")
    void onTheDirectTransport() {
        run("direct");
    }

    private static void run(String transport) {
        try (EmbeddedServer server = EmbeddedServer.builder()
                .port(0)
                .setting("cryo.demo", "true")
                .setting("cryo.transport", transport)
                .setting("cryo.compression", "true")
                .setting("cryo.max-message-size", "1MiB")
                .start()) {
            NodeJs.test("server/compression.test.js")
                    .with("SERVER", "127.0.0.1:" + server.port())
                    .withChromium()
                    .run();
        }
    }
}
