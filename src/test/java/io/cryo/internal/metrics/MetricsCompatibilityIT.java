package io.cryo.internal.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.Main;
import io.cryo.support.LastRelease;
import io.cryo.support.NodeProcess;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Checks that every metric of the {@link LastRelease} keeps its name, type, description and tag names. Even the
 * description matters: a registry that applications share refuses a second one, so an application on the last release
 * could not start beside an upgraded one.
 */
@Tag("wide")
class MetricsCompatibilityIT {
    @Test
    void theLastReleasesMetricsAreUnchanged() throws IOException, InterruptedException {
        try (NodeProcess old = new NodeProcess(LastRelease.classes(), Main.class, "cryo.demo=true");
                NodeProcess current = new NodeProcess("cryo.demo=true")) {
            assertThat(metricsOf(current)).containsAll(metricsOf(old));
        }
    }

    /** The lines of Cryo's metrics in the Prometheus format, without the values of samples and tags. */
    private static List<String> metricsOf(NodeProcess server) throws IOException {
        server.awaitListening();
        await().atMost(Duration.ofSeconds(60))
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> get(server, "/health/ready").contains("UP"));
        List<String> lines = get(server, "/metrics")
                .lines()
                .filter(line -> line.matches("(# \\w+ )?cryo_.*"))
                .map(line -> line.startsWith("#") ? line : line.replaceAll("=\"[^\"]*\"| \\S+$", ""))
                .distinct()
                .toList();
        assertThat(lines).anyMatch(line -> line.startsWith("# HELP cryo_sessions_active"));
        return lines;
    }

    private static String get(NodeProcess server, String path) throws IOException {
        try (InputStream body = URI.create(server.url("http", path)).toURL().openStream()) {
            return new String(body.readAllBytes(), UTF_8);
        }
    }
}
