package io.cryo.internal.demo;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.EmbeddedServer;
import io.cryo.support.NodeJs;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Tests the demo's page on the embedded server. */
class DemoPageTest {
    private static EmbeddedServer.Builder server() {
        return EmbeddedServer.builder().port(0);
    }

    private static int status(EmbeddedServer server, String path) throws IOException {
        URI uri = URI.create("http://127.0.0.1:" + server.port() + path);
        HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection();
        try {
            return connection.getResponseCode();
        } finally {
            connection.disconnect();
        }
    }

    @Test
    @Tag("wide")
    void worksInChromiumWithAConfiguredPath() {
        try (EmbeddedServer server = server().setting("cryo.demo", "true")
                .setting("cryo.path", "/live/socket")
                .setting("cryo.presence.grace", "0")
                .start()) {
            NodeJs.test("demo/page.test.js")
                    .with("PAGE_URL", "http://127.0.0.1:" + server.port() + "/")
                    .withChromium()
                    .run();
        }
    }

    @Test
    void withoutTheDemoOnlyTheClientIsServed() throws IOException {
        try (EmbeddedServer server =
                server().validator("good"::equals).setting("cryo.path", "/").start()) {
            assertThat(status(server, "/client.js")).isEqualTo(200);
            assertThat(status(server, "/demo/page.js")).isEqualTo(404);
        }
    }
}
