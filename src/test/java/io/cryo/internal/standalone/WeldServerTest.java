package io.cryo.internal.standalone;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import io.cryo.CryoSession;
import io.cryo.Protocol;
import io.cryo.TextReceived;
import io.cryo.internal.config.Settings;
import io.cryo.internal.standalone.http.ListenerSettings;
import io.cryo.internal.standalone.http.TextSocket;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.smallrye.metrics.SharedMetricRegistries;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;
import org.eclipse.microprofile.metrics.MetricRegistry;
import org.junit.jupiter.api.Test;

/** The standalone server with CDI, started in this JVM. */
class WeldServerTest {
    /** Without a scope, so that no other test discovers it. */
    static class Greeter {
        @Inject
        CryoSession session;

        @Inject
        @ConfigProperty(name = "greeting")
        String greeting;

        void greet(@Observes TextReceived event) {
            session.sendText(greeting + " " + event.text());
        }
    }

    @Liveness
    static class OwnCheck implements HealthCheck {
        @Override
        public HealthCheckResponse call() {
            return HealthCheckResponse.up("own");
        }
    }

    private static WeldServer start(String... setting) {
        return WeldServer.start(
                beans -> beans.addBeanClasses(Greeter.class, OwnCheck.class),
                Map.of("cryo.auth.tokens", "good", setting[0], setting[1], setting[2], setting[3]));
    }

    private static String get(WeldServer server, String path) throws IOException {
        try (TextSocket client = new TextSocket(server.httpUri().getPort())) {
            return client.ask("GET " + path + " HTTP/1.1", "Connection: close").rest();
        }
    }

    @Test
    void serversFollowOneAnotherWithTheirOwnSettingsAndFigures() throws IOException {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        for (String greeting : new String[] {"hello", "welcome"}) {
            try (WeldServer server = start("greeting", greeting, "cryo.path", "/" + greeting);
                    RawCryoClient client =
                            RawCryoClient.connect(server.cryoUri().toString(), Sid.fresh(Protocol.CRYO_2), "good")) {
                client.sendText("user-42");

                assertThat(client.nextText()).isEqualTo(greeting + " user-42");
                assertThat(get(server, "/metrics"))
                        .containsPattern("\ncryo_messages_received_total\\{.*} 1.0\n")
                        .containsPattern("\ncryo_sessions_active\\{.*} 1.0\n")
                        .contains("cryo_round_trip_seconds", "memory_usedHeap_bytes");
            }
            assertThat(SharedMetricRegistries.getOrCreate(MetricRegistry.APPLICATION_SCOPE)
                            .getNames())
                    .isEmpty();
        }
        await().untilAsserted(() -> assertThat(Thread.getAllStackTraces().keySet())
                .filteredOn(thread -> !before.contains(thread))
                .map(Thread::getName)
                .noneMatch(name -> name.matches("(?i).*(cryo|weld|grizzly|tyrus|pool-).*")));
    }

    @Test
    void aDrainingServerIsAliveButNotReady() throws IOException {
        try (WeldServer server = start("greeting", "hello", "cryo.metrics.endpoint", "off")) {
            assertThat(get(server, "/health")).startsWith("HTTP/1.1 200").contains("\"cryo\"", "\"own\"");

            server.node().drain(Duration.ZERO);

            assertThat(get(server, "/health/ready")).startsWith("HTTP/1.1 503").contains("\"accepting\":false");
            assertThat(get(server, "/health/live")).startsWith("HTTP/1.1 200");
            assertThat(get(server, "/metrics")).startsWith("HTTP/1.1 404");
        }
    }

    @Test
    void metricsAreOpenByDefaultOnlyWhereJustThisMachineConnects() {
        assertThat(ListenerSettings.isLoopback(Settings.of(Map.of()))).isTrue();
        assertThat(ListenerSettings.isLoopback(Settings.of(Map.of("cryo.host", "0.0.0.0"))))
                .isFalse();
    }

    @Test
    void aWrongSettingIsNamed() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> start("greeting", "hello", "cryo.ack-timeout", "soon"))
                .withMessageContaining("cryo.ack-timeout=soon");
    }
}
