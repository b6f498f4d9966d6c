package io.cryo.runtimes;

import static io.cryo.runtimes.CryoClients.ask;
import static io.cryo.runtimes.CryoClients.connect;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.cryo.support.RawCryoClient;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Tests CDI on each server: injection, scopes, observers and extensions. */
@OnEveryRuntime
@Tag(OnEveryRuntime.ONE_TRANSPORT)
class BeansIT {
    @Test
    void interleavedUsersSeeTheirOwnIdentityAndBeans(Deployed app) {
        try (RawCryoClient one = connect(app, "user-one");
                RawCryoClient two = connect(app, "user-two")) {
            for (int i = 1; i <= 100; i++) {
                one.sendText("/count");
                two.sendText("/count");
            }
            for (int i = 1; i <= 100; i++) {
                assertThat(one.nextText()).isEqualTo("user-one: user-one " + i);
                assertThat(two.nextText()).isEqualTo("user-two: user-two " + i);
            }
        }
    }

    @Test
    void simultaneousHandshakesDoNotSwapIdentities(Deployed app) throws Exception {
        List<Callable<Void>> visits = IntStream.range(0, 100)
                .<Callable<Void>>mapToObj(i -> () -> {
                    String user = CryoClients.newUser();
                    try (RawCryoClient client = connect(app, user)) {
                        assertThat(ask(client, "/count")).isEqualTo(user + ": " + user + " 1");
                    }
                    return null;
                })
                .toList();
        ExecutorService threads = Executors.newFixedThreadPool(20);
        try {
            for (Future<Void> visit : threads.invokeAll(visits)) {
                visit.get();
            }
        } finally {
            threads.shutdownNow();
        }
    }

    @Test
    void sessionBeanIsDestroyedAfterTheLastCallback(Deployed app) {
        String user = CryoClients.newUser();
        try (RawCryoClient client = connect(app, user)) {
            // The end of this subscription counts once more, on the same bean.
            client.sendText("/subscribe counted");
            ask(client, "/count");
            client.sendText("/close");
            await().atMost(Duration.ofSeconds(30))
                    .untilAsserted(() -> assertThat(CryoClients.journal(app, user))
                            .isEqualTo("opened, closed 4242, destroyed at 2"));
        }
    }

    @Test
    void eachCallbackHasARequestScopeOfItsOwn(Deployed app) {
        try (RawCryoClient client = connect(app)) {
            assertThat(ask(client, "/request")).isEqualTo("1 then 2");
            client.sendText("/throw");
            assertThat(ask(client, "/request")).isEqualTo("1 then 2");
        }
    }

    @Test
    void discoveredAndRegisteredExtensionsRunByPriority(Deployed app) {
        try (RawCryoClient client = connect(app)) {
            client.sendText("sign:drop");
            assertThat(ask(client, "sign:")).isEqualTo("sign: opening middle last");
        }
    }

    @Test
    void callbacksSeeTheApplicationsJndiNames(Deployed app) {
        assumeFalse(Platform.is(Platform.STANDALONE, Platform.TOMCAT));
        try (RawCryoClient client = connect(app)) {
            assertThat(ask(client, "/jndi java:app/AppName")).isEqualTo("app");
        }
    }

    @Test
    void markedClassThatIsNoBeanIsNamedInTheLog(Deployed app) {
        assertThat(app.log()).containsOnlyOnce("Forgotten is marked @Cryo").doesNotContain("Middle implements");
    }
}
