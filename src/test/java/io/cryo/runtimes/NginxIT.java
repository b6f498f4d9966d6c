package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.support.Nginx;
import io.cryo.support.NodeJs;
import io.cryo.support.Ports;
import io.cryo.support.SelfSigned;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Every protocol behind the configuration that the deployment page gives, with a shorter idle timeout. */
@OnEveryRuntime
@EnabledIfSystemProperty(named = "runtime", matches = "liberty|payara|standalone")
@Tag(OnEveryRuntime.ONE_TRANSPORT)
@Tag("wide")
class NginxIT {
    private static final int IDLE_SECONDS = 5;
    private static final Map<String, String> HEARTBEATS = Map.of(
            "cryo.keep-alive-interval", "2s",
            "cryo.cable.ping-interval", "2s",
            "cryo.bayeux.timeout", "2s");
    private static final String TOKEN = "token-that-no-log-may-hold";

    @Test
    void everyProtocolOutlivesTheIdleTimeoutAndNoTokenIsLogged(Server server, @TempDir Path folder) throws IOException {
        SelfSigned tls = SelfSigned.create(folder, "localhost");
        int port = Ports.free();
        Map<String, String> settings = new HashMap<>(HEARTBEATS);
        settings.put("cryo.auth.tokens", TOKEN);
        try (Deployed demo = server.deployDemo(settings);
                Nginx nginx = new Nginx(documented(port, demo.port(), tls), port)) {
            NodeJs.test("deployment/nginx.test.js")
                    .with("ORIGIN", "https://localhost:" + port)
                    .with("TOKEN", TOKEN)
                    .with("IDLE_SECONDS", IDLE_SECONDS)
                    .with("NODE_EXTRA_CA_CERTS", tls.certificate())
                    .run();

            await().untilAsserted(() -> assertThat(nginx.read("cryo-access.log"))
                    .contains("GET /cryo 101", "GET /cable 101", "POST /faye 200")
                    .doesNotContain(TOKEN));
            assertThat(nginx.read("cryo-error.log")).doesNotContain(TOKEN);
        }
    }

    private static String documented(int port, int upstreamPort, SelfSigned tls) throws IOException {
        String page = Files.readString(Path.of("docs/deployment.md"));
        String configuration = page.split("```nginx")[1].split("```")[0];
        Map<String, String> changes = Map.of(
                "listen 443",
                "listen " + Jvm.LOOPBACK + ":" + port,
                "127.0.0.1:8080",
                Jvm.LOOPBACK + ":" + upstreamPort,
                "/etc/ssl/cryo/cert.pem",
                tls.certificate().toString(),
                "/etc/ssl/cryo/key.pem",
                tls.key().toString(),
                "/var/log/nginx/",
                "",
                "proxy_read_timeout 60s",
                "proxy_read_timeout " + IDLE_SECONDS + "s");
        for (Map.Entry<String, String> change : changes.entrySet()) {
            assertThat(configuration).contains(change.getKey());
            configuration = configuration.replace(change.getKey(), change.getValue());
        }
        return configuration;
    }
}
