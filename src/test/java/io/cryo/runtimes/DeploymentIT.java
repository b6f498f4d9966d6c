package io.cryo.runtimes;

import static io.cryo.runtimes.CryoClients.ask;
import static io.cryo.support.RawCryoClient.status;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.Protocol;
import io.cryo.runtimes.app.Guards;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.support.RawCryoClient.Closed;
import io.cryo.support.SocketClient;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Tests deploying and undeploying: settings, a failed start, and the packaged demo. */
@OnEveryRuntime
class DeploymentIT {
    @Test
    void configuredPathServesUntilTheUndeploySaysThatTheServerRestarts(Server server) {
        Application moved = Application.named("moved")
                .with(Echo.class, Guards.class)
                .setting("cryo.servlet.filters", "skip")
                .setting("cryo.auth.tokens", "token")
                .setting("cryo.path", "/live/socket")
                .setting("cryo.keep-alive-intervall", "1s");
        Sid sid = Sid.fresh(Protocol.CRYO_2);
        try (Deployed app = server.deploy(moved);
                RawCryoClient client =
                        RawCryoClient.connectSecured(app.ws("/live/socket").toString(), sid, "token")) {
            assertThat(ask(client, "hello")).isEqualTo("hello");
            assertThat(status(CryoClients.url(app, "/live/socket", "wrong"))).isEqualTo(401);
            assertThat(status(CryoClients.url(app, "/live/socket", "token"), "X-Refuse", "annotated"))
                    .isEqualTo(101);
            assertThat(status(CryoClients.url(app, "/cryo", "token"))).isEqualTo(404);
            assertThat(app.jvm().log())
                    .contains("did you mean cryo.keep-alive-interval?")
                    .doesNotContain("Unknown setting cryo.transport");

            app.undeploy();

            // SIGTERM drains by default.
            int code = Platform.current() == Platform.STANDALONE ? 4002 : 4000;
            assertThat(client.awaitClose()).isEqualTo(new Closed(code, "server_restart"));
            assertThat(app.jvm().log()).contains("Last callback of " + sid.text());
        }
    }

    @Test
    @Tag(OnEveryRuntime.ONE_TRANSPORT)
    void wrongSettingFailsTheDeploymentAndIsNamed(Server server) {
        Application wrong =
                Application.named("wrong").setting("cryo.auth.tokens", "token").setting("cryo.ack-timeout", "soon");
        assertThatThrownBy(() -> server.deploy(wrong).undeploy())
                .isInstanceOf(Server.DeploymentFailure.class)
                .hasMessageContaining("cryo.ack-timeout=soon");
    }

    @Test
    @Tag(OnEveryRuntime.ONE_TRANSPORT)
    void packagedDemoEchoesAtTheRoot(Server server) throws IOException {
        byte[] aboveTyrusDefault = new byte[5 << 20];
        try (Deployed demo = server.deployDemo(Map.of());
                RawCryoClient plain = CryoClients.connect(demo, "demo");
                RawCryoClient secured =
                        RawCryoClient.connectSecured(demo.ws("/cryo").toString(), Sid.fresh(Protocol.CRYO_2), "demo");
                SocketClient large = new SocketClient(demo.ws("/cryo"), "demo")) {
            assertThat(demo.ws("/cryo").getPath()).isEqualTo("/cryo");
            assertThat(ask(plain, "plain")).isEqualTo("plain");
            assertThat(ask(secured, "secured")).isEqualTo("secured");
            large.sendBinary(aboveTyrusDefault);
            assertThat(large.nextMessage().size()).isEqualTo(aboveTyrusDefault.length);
            assertThat(demo.jvm().log()).contains("The demo is on");
        }
    }
}
