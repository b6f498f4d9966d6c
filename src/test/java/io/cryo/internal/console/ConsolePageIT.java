package io.cryo.internal.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.EmbeddedServer;
import io.cryo.support.CapturedLog;
import io.cryo.support.NodeJs;
import io.cryo.support.RawCryoClient;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The console's page in a browser. */
@Tag("wide")
class ConsolePageIT {
    private static final String MARKUP = "<img src=x id=injected><b>bold";

    @Test
    void worksInChromium() {
        NodeJs browser = NodeJs.test("console/page.test.js").withChromium();
        try (CapturedLog log = new CapturedLog();
                EmbeddedServer demo = ConsoleClient.server("cryo.demo=true");
                EmbeddedServer server = ConsoleClient.server(
                        "cryo.console.key=" + ConsoleClient.KEY,
                        "cryo.console.actions=true",
                        "cryo.console.payloads=true");
                ConsoleClient operator = new ConsoleClient(server.port())) {
            Matcher demoKey = Pattern.compile("key for this run is (\\S+)").matcher(log.text());
            assertThat(demoKey.find()).isTrue();
            operator.connect("alice", "chat/lobby", "orders/alice");
            operator.connect("bob", "chat/lobby", "prices/*");
            operator.connect(MARKUP, MARKUP);
            assertThat(RawCryoClient.status(server.uri() + "?x-cryo-sid=1&authorization=Bearer+wrong"))
                    .isEqualTo(401);
            browser.with("DEMO_URL", "http://127.0.0.1:" + demo.port() + "/")
                    .with("DEMO_KEY", demoKey.group(1))
                    .with("CONSOLE_URL", operator.url(""))
                    .with("KEY", ConsoleClient.KEY)
                    .with("MARKUP", MARKUP)
                    .with("PICTURES", Path.of("target", "console").toAbsolutePath())
                    .run();
        }
    }
}
