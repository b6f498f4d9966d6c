package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.Protocol;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.support.TestRedis;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/**
 * Tests that redeploying leaks nothing. It runs first, so that no other application's threads and classes are in the
 * server.
 */
@OnEveryRuntime
@Order(Integer.MIN_VALUE)
@Tag(OnEveryRuntime.ONE_TRANSPORT)
@Tag("wide")
@EnabledIfSystemProperty(named = "runtime", matches = "liberty|payara")
class RedeployIT {
    private static final int ROUNDS = 4;

    @Test
    @Timeout(value = 6, unit = TimeUnit.MINUTES)
    void redeploysUnderLiveClientsLeaveNothingBehind(Server server) {
        try (TestRedis redis = new TestRedis()) {
            Deployed last = null;
            for (int round = 0; round < ROUNDS; round++) {
                Application application = Application.named("redeployed")
                        .with(Echo.class, PublishingServlet.class)
                        .withOptionalLibraries()
                        .setting("cryo.auth.tokens", "token")
                        .setting("cryo.broker", redis.url())
                        .setting("cryo.transport", round % 2 == 0 ? "container" : "direct");
                last = server.deploy(application);
                if (round == 0) {
                    assertThat(last.jvm().copiesOfClass(Echo.class.getName())).isOne();
                }
                undeployUnderClients(last, redis);
            }
            Deployed gone = last;
            await().atMost(Duration.ofSeconds(90)).pollInSameThread().untilAsserted(() -> {
                assertThat(threadsOfOurs(gone)).isEmpty();
                assertThat(otherConnections(redis)).isZero();
                assertThat(Deployed.get(gone.serverUrl("/metrics")).body()).doesNotContain("cryo_");
                assertThat(gone.jvm().copiesOfClass(Echo.class.getName())).isZero();
            });
            assertThat(gone.jvm().log()).doesNotContain("created a ThreadLocal");
        }
    }

    private static void undeployUnderClients(Deployed app, TestRedis redis) {
        try (app;
                RawCryoClient plain = CryoClients.connect(app, "token");
                RawCryoClient secured =
                        RawCryoClient.connectSecured(app.ws("/cryo").toString(), Sid.fresh(Protocol.CRYO_2), "token")) {
            assertThat(CryoClients.ask(plain, "plain")).isEqualTo("plain");
            assertThat(CryoClients.ask(secured, "secured")).isEqualTo("secured");
            assertThat(Deployed.get(app.http("/publish")).statusCode()).isEqualTo(200);
            assertThat(otherConnections(redis)).isPositive();

            app.undeploy();

            assertThat(plain.awaitClose().code()).isEqualTo(4000);
            assertThat(secured.awaitClose().code()).isEqualTo(4000);
        }
    }

    private static List<String> threadsOfOurs(Deployed app) {
        return app.jvm().threads().stream()
                .filter(name -> name.matches("(?i).*(cryo|lettuce|netty|reactor|globalEventExecutor).*"))
                .toList();
    }

    private static long otherConnections(TestRedis redis) {
        return redis.call(commands -> commands.clientList()).lines().count() - 1;
    }
}
