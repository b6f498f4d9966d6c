package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.runtimes.TelemetryCollector.Span;
import io.cryo.support.Ports;
import io.cryo.support.RawCryoClient;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Servers with MicroProfile Telemetry and no MicroProfile Metrics, each with one application that exports and one that does not. */
@Tag("wide")
class ContainerTelemetryIT {
    private static final String LIBERTY = """
            <server>
              <featureManager>
                <feature>microProfile-7.1</feature>
                <feature>websocket-2.1</feature>
                <feature>concurrent-3.0</feature>
              </featureManager>
              <httpEndpoint id="defaultHttpEndpoint" host="%s" httpPort="%d" httpsPort="-1"/>
              <applicationManager autoExpand="true" startTimeout="3m"/>
              <webContainer deferServletLoad="false"/>
            </server>
            """;
    private static final String WILDFLY_EXTENSIONS = """
            <extension module="org.wildfly.extension.opentelemetry"/>
            <extension module="org.wildfly.extension.microprofile.telemetry"/>
            """;
    private static final String WILDFLY_SUBSYSTEMS = """
            <subsystem xmlns="urn:wildfly:opentelemetry:1.1"><exporter type="otlp" endpoint="%s"/></subsystem>
            <subsystem xmlns="urn:wildfly:microprofile-telemetry:1.0"/>
            """;

    @AutoClose
    private final TelemetryCollector collector = new TelemetryCollector();

    private Application application(String name) {
        Application application = Application.named(name)
                .with(TelemetryApplication.class)
                .setting("cryo.auth.tokens", "token")
                .setting("otel.exporter.otlp.protocol", "http/protobuf")
                .setting("otel.logs.exporter", "none");
        collector.settings().forEach(application::setting);
        return application;
    }

    private Application exporting() {
        return application("shop").setting("otel.sdk.disabled", false);
    }

    @Test
    void libertyWithMicroProfile7() {
        Path home = Io.freshFolder("liberty-telemetry");
        int port = Ports.free();
        Io.write(home.resolve("servers/it/server.xml"), LIBERTY.formatted(Jvm.LOOPBACK, port));
        Path dropins = Io.get(() -> Files.createDirectories(home.resolve("servers/it/dropins")));
        exporting()
                .war()
                .as(ZipExporter.class)
                .exportTo(dropins.resolve("shop.war").toFile());
        application("quiet")
                .war()
                .as(ZipExporter.class)
                .exportTo(dropins.resolve("quiet.war").toFile());
        Jvm jvm = Liberty.launch(home, "it", Map.of());
        try {
            jvm.awaitLog(0, "CWWKZ0001I.* shop\\b");
            jvm.awaitLog(0, "CWWKZ0001I.* quiet\\b");
            check(new Deployed(jvm, port, "/shop", 0, () -> {}), new Deployed(jvm, port, "/quiet", 0, () -> {}));
        } finally {
            jvm.stop();
        }
    }

    @Test
    void wildFly() {
        WildFly server = new WildFly(
                "wildfly-telemetry",
                profile -> profile.replace("</extensions>", WILDFLY_EXTENSIONS + "</extensions>")
                        .replace("</profile>", WILDFLY_SUBSYSTEMS.formatted(collector.url()) + "</profile>"));
        try {
            check(server.deploy(exporting()), server.deploy(application("quiet")));
        } finally {
            server.stop();
        }
    }

    private static void order(Deployed app) {
        try (RawCryoClient client = CryoClients.connect(app, "token")) {
            assertThat(CryoClients.ask(client, "hello")).isEqualTo("subscribed");
            assertThat(Deployed.send(HttpRequest.newBuilder(app.http("/api/orders"))
                                    .POST(HttpRequest.BodyPublishers.noBody()))
                            .statusCode())
                    .isEqualTo(204);
            assertThat(client.nextText()).isEqualTo("placed");
            // The answer shows that the server has read the acknowledgement before it.
            assertThat(CryoClients.ask(client, "again")).isEqualTo("subscribed");
        }
    }

    private void check(Deployed exporting, Deployed quiet) {
        assertThat(exporting.log()).contains("Metrics go to OpenTelemetry. Traces go to OpenTelemetry");
        assertThat(quiet.log()).containsPattern("Metrics are off.*Traces are off");

        order(quiet);
        order(exporting);

        Span send = collector.awaitSpan("send");
        Span process = collector.awaitSpan("process");
        assertThat(send.parent()).isEqualTo(collector.awaitSpan("POST .*orders").id());
        assertThat(process.trace()).isEqualTo(send.trace());
        assertThat(process.parent()).isEqualTo(send.id());
        assertThat(process.attributes()).contains("cryo.deliveries.acknowledged");
        assertThat(collector.spans)
                .filteredOn(span -> span.name().equals("send"))
                .hasSize(1);
        Span own = collector.awaitSpan("own work");
        assertThat(collector.spans)
                .filteredOn(span -> span.id().equals(own.parent()))
                .extracting(Span::name)
                .containsExactly("TextReceived");
        assertThat(collector.awaitMetric("cryo.sessions.active")).contains("cryo_application", "shop");
        assertThat(collector.awaitMetric("cryo.topics.published")).contains("cryo_application", "shop");
    }
}
