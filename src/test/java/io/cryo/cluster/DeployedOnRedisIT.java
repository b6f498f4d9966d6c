package io.cryo.cluster;

import static io.cryo.cluster.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.runtimes.Application;
import io.cryo.runtimes.Deployed;
import io.cryo.runtimes.OnEveryRuntime;
import io.cryo.runtimes.Server;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.support.TestRedis;
import org.junit.jupiter.api.Test;

@OnEveryRuntime
class DeployedOnRedisIT {
    @Test
    void beansUseTopicsThroughRedisAndTheUndeployLeavesNoThreadOrConnection(Server server) {
        Sid sid = Sid.fresh(Protocol.CRYO_2);
        try (TestRedis redis = new TestRedis();
                Deployed app = server.deploy(Application.named("lobby")
                        .with(Lobby.class)
                        .withOptionalLibraries()
                        .setting("cryo.auth.tokens", "token")
                        .setting("cryo.broker", redis.url()));
                RawCryoClient client = RawCryoClient.connect(app.ws("/cryo").toString(), sid, "token")) {
            client.sendText("hello");

            assertThat(client.nextText()).isEqualTo("{\"text\":\"hello\"}");
            assertThat(client.nextText()).isEqualTo("offset 1 for " + sid.text());
            assertThat(connectionsTo(redis)).isEqualTo(2);

            app.undeploy();

            eventually("the end of its connections", () -> connectionsTo(redis) == 0);
            if (app.jvm().isAlive()) {
                assertThat(app.jvm().threads()).noneMatch(name -> name.matches("(?i).*(redis|lettuce).*"));
            }
        }
    }

    private static long connectionsTo(TestRedis redis) {
        return redis.call(commands -> commands.clientList()).lines().count() - 1;
    }
}
