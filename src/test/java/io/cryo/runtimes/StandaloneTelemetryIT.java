package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.support.Ports;
import io.cryo.support.RawCryoClient;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The packaged standalone jar, with its {@code otel.*} settings in the settings file and the environment. */
class StandaloneTelemetryIT {
    private static final String PUBLISH =
            "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"cryo.publish\",\"params\":{\"topic\":\"news\",\"data\":1}}";

    @AutoClose
    private final TelemetryCollector collector = new TelemetryCollector();

    private final int port = Ports.free();

    private Jvm launch(Map<String, String> environment) {
        Path home = Io.freshFolder("standalone-telemetry");
        Path settings = Io.write(
                home.resolve("settings.properties"),
                collector.settings().entrySet().stream().map(Object::toString).collect(Collectors.joining("\n")));
        return new Jvm(
                home.resolve("console.log"),
                environment,
                List.of(
                        "-Dcryo.demo=true",
                        "-Dcryo.port=" + port,
                        "-Dcryo.drain.window=0",
                        "-jar",
                        Io.TARGET.resolve("cryo-standalone.jar").toString(),
                        settings.toString()));
    }

    /** Returns the log. */
    private String publishAndStop(Map<String, String> environment) {
        Jvm jvm = launch(environment);
        try (Deployed app = new Deployed(jvm, port, "", 0, jvm::stop)) {
            jvm.awaitLog(0, "Listening at");
            try (RawCryoClient client = CryoClients.connect(app, "demo")) {
                assertThat(CryoClients.ask(client, PUBLISH)).contains("result");
            }
            assertThat(Deployed.get(app.serverUrl("/metrics")).body()).contains("cryo_topics_published");
        }
        return jvm.log();
    }

    @Test
    void exportsOverOtlpOnceEnabledAndFlushesWhenItStops() {
        String log = publishAndStop(Map.of(
                "OTEL_SDK_DISABLED",
                "false",
                "OTEL_BSP_SCHEDULE_DELAY",
                "600000",
                "OTEL_METRIC_EXPORT_INTERVAL",
                "600000"));

        assertThat(log).contains("Metrics go to MicroProfile Metrics and OpenTelemetry. Traces go to OpenTelemetry");
        assertThat(collector.awaitSpan("send").parent())
                .isEqualTo(collector.awaitSpan("cryo.publish").id());
        assertThat(collector.metrics).anyMatch(metric -> metric.contains("cryo.topics.published"));
    }

    @Test
    void exportsNothingUntilThen() {
        assertThat(publishAndStop(Map.of()))
                .containsPattern("Metrics go to MicroProfile Metrics. Traces are off.*otel.sdk.disabled=false");
        assertThat(collector.spans).isEmpty();
        assertThat(collector.metrics).isEmpty();
    }

    @Test
    void aSettingThatCannotWorkStopsTheStartWithItsName() {
        Map.of("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc", "OTEL_TRACES_EXPORTER", "unheard-of")
                .forEach((variable, value) -> {
                    Jvm jvm = launch(Map.of("OTEL_SDK_DISABLED", "false", variable, value));
                    try {
                        await().atMost(Jvm.TIMEOUT).until(() -> !jvm.isAlive());
                        assertThat(jvm.log()).containsIgnoringCase(variable.replace('_', '.'));
                    } finally {
                        jvm.stop();
                    }
                });
    }
}
