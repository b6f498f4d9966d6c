package io.cryo.internal.web;

import io.cryo.EmbeddedServer;
import io.cryo.TextReceived;
import io.cryo.support.NodeJs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The packed client in a project outside the checkout: type-checked, bundled by Vite, and run by React in Chromium. */
class NpmPackageIT {
    private static final String FORGET = "forget ";
    private static final String SECRET = "a test value that signs the tokens of this test";

    @Test
    void worksInAUsersProject() throws IOException {
        Set<String> tokens = ConcurrentHashMap.newKeySet();
        tokens.addAll(List.of("url é?>~", "subprotocol é?>~"));
        try (EmbeddedServer server = EmbeddedServer.builder()
                .port(0)
                .validator(tokens::contains)
                .setting("cryo.demo", "true")
                .setting("cryo.secret", SECRET)
                .on(TextReceived.class, received -> {
                    if (received.text().startsWith(FORGET)) {
                        tokens.remove(received.text().substring(FORGET.length()));
                    }
                })
                .start()) {
            NodeJs.test("package/package.test.js")
                    .withChromium()
                    .with("PACKED_FILE", Path.of("target/cryo-client.tgz").toAbsolutePath())
                    .with("VERSION", libraryVersion())
                    .with("CRYO_URL", server.uri())
                    .with("CRYO_SECRET", SECRET)
                    .run();
        }
    }

    private static String libraryVersion() throws IOException {
        return Pattern.compile("<version>(.+?)</version>")
                .matcher(Files.readString(Path.of("pom.xml")))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
    }
}
