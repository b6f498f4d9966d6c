package io.cryo.client;

import static io.cryo.testing.PlainServer.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.TextReceived;
import io.cryo.rpc.RpcException;
import io.cryo.rpc.RpcMethod;
import io.cryo.testing.PlainServer;
import io.cryo.testing.TestClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

public class CallsTest {
    public record Point(int x, int y) {}

    public static class Methods {
        final AtomicInteger slowCalls = new AtomicInteger();
        final CompletableFuture<String> slowAnswer = new CompletableFuture<>();

        @RpcMethod
        public Point move(Point from, int by) {
            return new Point(from.x() + by, from.y() + by);
        }

        @RpcMethod
        public void refuse() {
            throw new RpcException(7, "not today", Map.of("retry", false));
        }

        @RpcMethod
        public CompletionStage<String> slow() {
            slowCalls.incrementAndGet();
            return slowAnswer;
        }
    }

    private final Methods methods = new Methods();
    private final IdentityValidator users = (token, request) -> Optional.of(token)
            .filter(given -> given.startsWith("user-"))
            .map(given -> Identity.named(given.split("/", 2)[0]).withAttribute("token", given));

    private PlainServer serverWith(String resumeWindow) {
        return new PlainServer(builder -> builder.component(methods)
                .component(users)
                .setting("cryo.rpc.enabled", "true")
                .setting("cryo.resume.window", resumeWindow)
                .on(TextReceived.class, event -> event.session().sendText(event.text())));
    }

    @AutoClose
    private final PlainServer server = serverWith("0");

    @Test
    void passesParametersByNameOrPosition() {
        TestClient client = server.connect();

        assertThat(client.call("move", Map.of("from", new Point(1, 2), "by", 10), Point.class))
                .isEqualTo(new Point(11, 12));
        assertThat(client.call("move", List.of(new Point(1, 2), -1), Point.class))
                .isEqualTo(new Point(0, 1));
        assertThatIllegalArgumentException().isThrownBy(() -> client.call("move", "bare", Point.class));
    }

    @Test
    void carriesTheServersError() {
        assertThatExceptionOfType(CallException.class)
                .isThrownBy(() -> server.connect().call("refuse", null, Void.class))
                .withMessage("not today")
                .satisfies(error -> assertThat(error.code()).isEqualTo(7))
                .satisfies(error -> assertThat(error.data()).hasValue("{\"retry\":false}"));
    }

    @Test
    void theApplicationSeesItsOwnTextsButNoAnswerOfOursEvenALateOne() {
        TestClient client = server.connect(builder -> builder.callTimeout(Duration.ofMillis(200)));
        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(() -> client.call("slow", null, String.class))
                .withMessageContaining("no answer within 200 ms");
        methods.slowAnswer.complete("late");

        client.send("{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"move\",\"params\":[{\"x\":0,\"y\":0},1]}");
        client.send("{not json");

        assertThat(List.of(client.awaitText(), client.awaitText()))
                .contains("{not json")
                .anyMatch(text -> text.contains("\"x\":1"));
    }

    @Test
    void aListenerMayWaitForAnAnswer() {
        CompletableFuture<Point> seen = new CompletableFuture<>();
        TestClient client = server.connect(builder -> builder.listener(new ClientListener() {
            @Override
            public void onText(CryoClient same, String text) {
                seen.complete(result(same.call("move", List.of(new Point(0, 0), 3), Point.class)));
            }
        }));

        client.send("go");

        assertThat(result(seen)).isEqualTo(new Point(3, 3));
    }

    @Test
    void aCallFailsWithItsSessionAndIsNotRepeated() {
        TestClient client = server.connect();
        CompletionStage<String> lost = client.client().call("slow", null, String.class);
        await().until(() -> methods.slowCalls.get() == 1);

        client.cutLink();
        CompletionStage<Point> waiting = client.client().call("move", List.of(new Point(0, 0), 1), Point.class);
        client.restoreLink();

        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(() -> result(lost))
                .withMessageContaining("lost its session");
        assertThat(result(waiting)).isEqualTo(new Point(1, 1));
        assertThat(methods.slowCalls).hasValue(1);
    }

    @Test
    void aCallThatTimesOutDuringAnOutageIsNeverSent() {
        TestClient client = server.connect(builder -> builder.callTimeout(Duration.ofMillis(100)));
        client.cutLink();
        assertThatExceptionOfType(ClientException.class).isThrownBy(() -> client.call("slow", null, String.class));

        client.restoreLink();
        client.send("marker");

        client.expectText("marker");
        assertThat(methods.slowCalls).hasValue(0);
    }

    @Test
    void aCallSurvivesAResume() {
        try (PlainServer resuming = serverWith("1m")) {
            TestClient client = resuming.connect();
            CompletionStage<String> answer = client.client().call("slow", null, String.class);
            await().until(() -> methods.slowCalls.get() == 1);

            client.cutLink();
            methods.slowAnswer.complete("done");
            client.restoreLink();

            assertThat(result(answer)).isEqualTo("done");
            assertThat(methods.slowCalls).hasValue(1);
        }
    }

    @Test
    void closingFailsWhatAwaitsAnAnswer() {
        CryoClient client = server.connect().client();
        CompletionStage<String> open = client.call("slow", null, String.class);

        client.close();

        assertThatExceptionOfType(ClientException.class).isThrownBy(() -> result(open));
        assertThatExceptionOfType(ClientException.class)
                .isThrownBy(() -> result(client.call("slow", null, String.class)))
                .withMessage("The client is closed");
    }

    @Test
    void reconnectsWithARefreshedTokenButNotWithARefusedOne() {
        TestClient client = server.connect(builder -> builder.token("user-42/old"));

        result(client.client().refreshToken("user-42/new"));
        assertThatExceptionOfType(CallException.class)
                .isThrownBy(() -> result(client.client().refreshToken("user-7/other")));
        client.cutLink();
        client.restoreLink();

        assertThat(client.session().identity().attributes()).containsEntry("token", "user-42/new");
    }
}
