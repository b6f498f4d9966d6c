package io.cryo.overload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.management.UnixOperatingSystemMXBean;
import io.cryo.EmbeddedServer;
import io.cryo.TextReceived;
import io.cryo.internal.server.Node;
import io.cryo.support.SocketClient;
import io.cryo.topic.Topics;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Opens and ends many connections in every way, and checks that the server keeps nothing of them. */
@Tag("wide")
class ConnectionChurnIT {
    private static final int CONNECTIONS = 50_000;
    private static final int WARM_UP = 200;
    /** Less than any object that a connection could leave behind in a map. */
    private static final int BYTES_PER_CONNECTION = 64;

    private record Usage(long heapBytes, long descriptors, long timers, long sessions) {}

    @Test
    @Timeout(400)
    void heapDescriptorsAndTimersReturnToTheirBaseline() throws JMException {
        try (EmbeddedServer embedded = EmbeddedServer.builder()
                .port(0)
                .validator("good"::equals)
                .setting("cryo.resume.window", "100ms")
                .setting("cryo.history.max-age", "100ms")
                .setting("cryo.history.keep-position", "100ms")
                .start()) {
            Topics topics = embedded.server().service(Topics.class);
            ((Node) embedded.server()).context().sessions().addListener(event -> {
                if (event instanceof TextReceived received) {
                    topics.get("own/" + received.session().id()).subscribe(received.session());
                    received.session().sendText(received.text());
                }
            });
            churn(embedded, WARM_UP);
            Usage baseline = usage();

            churn(embedded, CONNECTIONS);

            await().atMost(Duration.ofSeconds(60))
                    .pollInterval(Duration.ofSeconds(1))
                    .untilAsserted(() -> {
                        Usage now = usage();
                        assertThat(now.sessions()).isLessThanOrEqualTo(baseline.sessions() + 10);
                        assertThat(now.timers()).isLessThanOrEqualTo(baseline.timers() + 10);
                        assertThat(now.descriptors()).isLessThanOrEqualTo(baseline.descriptors() + 10);
                        assertThat(now.heapBytes())
                                .isLessThan(baseline.heapBytes() + (long) CONNECTIONS * BYTES_PER_CONNECTION);
                        assertThat(((Node) embedded.server()).context().budget().used())
                                .isZero();
                    });
        }
    }

    private static void churn(EmbeddedServer embedded, int connections) {
        IntStream.range(0, connections).parallel().forEach(number -> {
            try (SocketClient client = new SocketClient(embedded.uri(), "good")) {
                visit(client, number);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        });
        await().atMost(Duration.ofSeconds(60))
                .until(() -> embedded.server().sessions().isEmpty());
    }

    /** Ends in each of the ways in turn: at once, in mid-frame, on bad input, and with the closing handshake. */
    private static void visit(SocketClient client, int number) throws IOException {
        if (number % 4 > 0) {
            client.sendText("x");
            assertThat(client.nextText()).isEqualTo("x");
        }
        if (number % 4 == 1) {
            client.sendHeader(SocketClient.BINARY, true, 1000);
        } else if (number % 4 == 2) {
            client.sendRaw(new byte[1]);
            assertThat(client.awaitCloseCode()).isEqualTo(4001);
        } else if (number % 4 == 3) {
            client.sendInFrames(SocketClient.CLOSE, new byte[] {0x03, (byte) 0xE8}, 2);
            assertThat(client.awaitCloseCode()).isEqualTo(1000);
        }
        // A reset leaves no port waiting, of which a machine may have fewer than this test opens.
        client.reset();
    }

    private static Usage usage() throws JMException {
        String histogram = (String) ManagementFactory.getPlatformMBeanServer()
                .invoke(
                        new ObjectName("com.sun.management:type=DiagnosticCommand"),
                        "gcClassHistogram",
                        new Object[] {null},
                        new String[] {String[].class.getName()});
        return new Usage(
                figure(histogram, "Total\\s+\\d+\\s+(\\d+)"),
                ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                        ? unix.getOpenFileDescriptorCount()
                        : 0,
                figure(histogram, "(\\d+)\\s+\\d+\\s+\\S+ScheduledFutureTask\\s"),
                figure(histogram, "(\\d+)\\s+\\d+\\s+io.cryo.internal.session.Session\\s"));
    }

    private static long figure(String histogram, String pattern) {
        Matcher found = Pattern.compile(pattern).matcher(histogram);
        return found.find() ? Long.parseLong(found.group(1)) : 0;
    }
}
