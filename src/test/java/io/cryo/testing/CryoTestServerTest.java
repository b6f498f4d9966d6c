package io.cryo.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.client.ClientException;
import io.cryo.internal.testing.Deployment;
import io.cryo.testing.app.Counter;
import io.cryo.testing.app.Echo;
import io.cryo.testing.app.Tokens;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Tests the test kit's server and client. */
class CryoTestServerTest {
    @RegisterExtension
    static final CryoTestServer server = new CryoTestServer()
            .packageOf(Echo.class)
            .setting("app.token", "from the test")
            .setting("cryo.ack-timeout", "1m")
            .setting("cryo.resume.window", "1m")
            .setting("cryo.backpressure.high-water-mark", "1MiB")
            .setting("cryo.backpressure.max-queue-count", "2")
            .setting("cryo.backpressure.drop-policy", "drop-newest");

    private static TestClient connect() {
        return server.connect("from the test");
    }

    @BeforeEach
    void noSessionIsLeftOver() {
        assertThat(server.server().sessions()).isEmpty();
    }

    @Test
    void runsThePackagesBeansWithTheTestsSettings() {
        TestClient first = connect();
        TestClient second = connect();

        first.send("a");
        first.send("b");
        second.send("c");

        first.expectText("1: a", "2: b");
        second.expectText("1: c");
        assertThat(server.bean(Echo.class).heard()).contains("a", "b", "c");
        assertThatExceptionOfType(ClientException.class).isThrownBy(() -> server.connect("good"));
    }

    @Test
    void aWrongExpectationSaysWhatCameInstead() {
        TestClient client = connect();
        client.expectNothing(Duration.ofMillis(20));
        client.send("a");
        client.send("b");

        assertThatThrownBy(() -> client.expectNothing(Duration.ofSeconds(30)))
                .hasMessage("Expected nothing, but got the text \"1: a\"");
        assertThatThrownBy(client::awaitBinary).hasMessage("Expected a binary message, but got the text \"1: a\"");
        assertThatThrownBy(() -> client.expectText("other")).hasMessage("expected: <other> but was: <2: b>");
        client.session().close(4000, "bye");
        assertThatThrownBy(client::awaitText)
                .isInstanceOf(AssertionError.class)
                .hasMessage("Expected a text, but the client has ended: Closed[code=4000, reason=bye]");
    }

    @Test
    void aClientThatStopsReadingFillsTheServersQueue() {
        TestClient client = connect();
        CryoSession session = client.session();
        client.stopReading();

        List<CompletableFuture<Delivery>> sends = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            sends.add(session.sendBinary(new byte[1 << 19]).toCompletableFuture());
        }

        assertThat(session.isWritable()).isFalse();
        assertThat(sends.get(9).join()).isEqualTo(Delivery.DROPPED);
        client.expectNothing(Duration.ofMillis(100));
        client.resumeReading();
        assertThat(sends.stream().map(CompletableFuture::join).filter(Delivery::isSuccess))
                .hasSize(4)
                .allSatisfy(sent -> assertThat(client.awaitBinary()).hasSize(1 << 19));
    }

    @Test
    void handsOutStreams() throws Exception {
        TestClient client = connect();

        client.session().sendStream("report", new ByteArrayInputStream(new byte[] {1, 2}));

        TestClient.Download download = client.awaitStream();
        assertThat(download.name()).isEqualTo("report");
        assertThat(download.content().readAllBytes()).containsExactly(1, 2);
    }

    @RepeatedTest(2)
    void cleansUpAfterALinkThatWasLeftCut() {
        TestClient client = connect();

        client.cutLink();

        assertThat(client.session().isOpen()).isTrue();
    }

    @Test
    void explainsMisuse() {
        assertThatIllegalStateException()
                .isThrownBy(new CryoTestServer()::uri)
                .withMessageContaining("@RegisterExtension");
        assertThatIllegalStateException().isThrownBy(() -> server.setting("too", "late"));
        assertThatIllegalStateException().isThrownBy(connect()::restoreLink);
    }

    @Test
    void namesAClassThatIsNoBean() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Deployment.start(List.of(Tokens.class, PlainServer.class), List.of(), Map.of()))
                .withMessageStartingWith(PlainServer.class.getName() + " is not a bean");
    }

    @Nested
    class InAnInstanceField {
        @RegisterExtension
        final CryoTestServer own = new CryoTestServer()
                .beans(Tokens.class, Echo.class, Counter.class)
                .timeout(Duration.ofSeconds(20));

        @RepeatedTest(2)
        void eachTestHasFreshBeans() {
            TestClient client = own.connect("good");

            client.send("hello");

            client.expectText("1: hello");
            assertThat(own.bean(Echo.class).heard()).containsExactly("hello");
        }
    }
}
