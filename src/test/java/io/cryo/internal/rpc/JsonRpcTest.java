package io.cryo.internal.rpc;

import static io.cryo.internal.rpc.RpcClient.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.TextReceived;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonOutline;
import io.cryo.rpc.RpcException;
import io.cryo.rpc.RpcMethod;
import io.cryo.support.CapturedLog;
import io.cryo.support.TestNode;
import jakarta.annotation.security.DenyAll;
import jakarta.annotation.security.PermitAll;
import jakarta.annotation.security.RolesAllowed;
import jakarta.json.JsonStructure;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests JSON-RPC calls of the application's methods: batches, errors and limits. */
class JsonRpcTest {
    private static final IdentityValidator ROLE_IS_NAME =
            (token, request) -> Optional.of(Identity.named(token).withRoles(token));

    private final Service service = new Service();
    private final TestNode node =
            new TestNode("cryo.rpc.enabled=true cryo.rpc.max-request-size=10KiB", ROLE_IS_NAME, service, new Guarded());
    private final RpcClient client = new RpcClient(node, "user");

    public record Point(int x, int y) {}

    static final class Service {
        final CompletableFuture<String> later = new CompletableFuture<>();

        @RpcMethod("math.subtract")
        int subtract(int minuend, Optional<Integer> subtrahend) {
            return minuend - subtrahend.orElse(1);
        }

        @RpcMethod
        Point last(CryoSession session, List<Point> points, boolean remember) {
            session.set("remember", remember);
            return points.get(points.size() - 1);
        }

        @RpcMethod
        CompletionStage<String> later() {
            return later;
        }

        @RpcMethod
        void fail(boolean onPurpose) {
            throw onPurpose
                    ? new RpcException(7, "no \"stock\"", Map.of("left", 0))
                    : new IllegalStateException("db password");
        }

        public String unmarked() {
            return "reached";
        }
    }

    @RolesAllowed("admin")
    static final class Guarded {
        @RpcMethod
        void purge() {}

        @RpcMethod
        @PermitAll
        String whoAmI(Identity identity) {
            return identity.name();
        }

        @RpcMethod
        @DenyAll
        void never() {}
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "math.subtract | [5, 3] | 2",
                "math.subtract | [5] | 4",
                "math.subtract | {'subtrahend':3,'minuend':5} | 2",
                "last | [[{'x':1,'y':2},{'x':3,'y':4}], true] | {'x':3,'y':4}",
                "whoAmI | {} | 'user'",
                "fail | [true] | {'code':7,'message':'no \\'stock\\'','data':{'left':0}}"
            })
    void bindsParametersAndWritesResults(String method, String params, String expected) {
        assertThat(client.call(method, params)).isEqualTo(json(expected));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "unmarked | [] | -32601",
                "toString | [] | -32601",
                "math.subtract | [] | -32602",
                "math.subtract | [null] | -32602",
                "math.subtract | ['5'] | -32602",
                "math.subtract | [1.5] | -32602",
                "math.subtract | [99999999999] | -32602",
                "math.subtract | [1,2,3] | -32602",
                "fail | ['yes'] | -32602",
                "math.subtract | 5 | -32600",
                "purge | [] | -32001",
                "never | [] | -32001"
            })
    void answersWithTheRightError(String method, String params, int code) {
        assertThat(client.errorOf(method, params)).isEqualTo(code);
    }

    @Test
    void aRoleOpensItsMethods() {
        assertThat(new RpcClient(node, "admin").call("purge", "[]")).isEqualTo(json("null"));
    }

    @Test
    void anUnexpectedFailureGoesToTheLogAlone() {
        try (CapturedLog log = new CapturedLog()) {
            assertThat(client.call("fail", "[false]")).isEqualTo(json("{'code':-32603,'message':'Internal error'}"));
            assertThat(log.text()).contains("db password");
        }
    }

    @Test
    void aLaterAnswerHoldsUpItsBatchButNoOtherCall() {
        client.send("[{'jsonrpc':'2.0','id':'a','method':'later'},{'jsonrpc':'2.0','method':'whoAmI'},1]");
        assertThat(client.call("whoAmI", "[]")).isEqualTo(json("'user'"));

        service.later.complete("done");

        assertThat(client.next())
                .isEqualTo(
                        json(
                                "[{'jsonrpc':'2.0','id':'a','result':'done'},{'jsonrpc':'2.0','id':null,'error':{'code':-32600,'message':'Invalid Request'}}]"));
    }

    @Test
    void notificationsGetNoReply() {
        client.send("[{'jsonrpc':'2.0','method':'whoAmI'},{'jsonrpc':'2.0','method':'absent'}]");

        assertThat(client.cryo().texts()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"hello", "[]", "{'a':{'jsonrpc':'2.0'}}", "say 'jsonrpc'", "{'jsonrpc':'2.0','id':1,'result':2}"
            })
    void otherTextsReachTheApplication(String text) {
        client.send(text);

        assertThat(node.host().events(TextReceived.class)).hasSize(1);
        assertThat(client.cryo().texts()).isEmpty();
    }

    @Test
    void aLargeTextThatOnlyMentionsTheProtocolReachesTheApplication() {
        otherTextsReachTheApplication("{'method':'a','log':{'jsonrpc':'" + "x".repeat(20_000) + "'}}");
    }

    static Stream<Arguments> unusable() {
        return Stream.of(
                Arguments.of("{'jsonrpc':'2.0','method':", "null", -32700),
                Arguments.of("{'jsonrpc':'2.0','params':" + "[".repeat(2000) + "]".repeat(2000) + "}", "null", -32700),
                Arguments.of("{'jsonrpc':'1.0','id':4,'method':'whoAmI'}", "4", -32600),
                Arguments.of("{'jsonrpc':'2.0','id':{},'method':'whoAmI'}", "null", -32600),
                Arguments.of(
                        "{'jsonrpc':'2.0','params':{'id':1,'a':'" + "x".repeat(20_000) + "'},'id':9,'method':'a'}",
                        "9",
                        -32003),
                Arguments.of(Collections.nCopies(101, "{'jsonrpc':'2.0'}").toString(), "null", -32003));
    }

    @ParameterizedTest(name = "[{index}] {2}")
    @MethodSource("unusable")
    void anUnusableRequestGetsAnErrorAndTheSessionLivesOn(String text, String id, int code) {
        client.send(text);
        Map<String, ?> reply = client.next().asJsonObject();

        assertThat(reply.get("id")).isEqualTo(json(id));
        assertThat(reply.get("error").toString()).contains("\"code\":" + code);
        assertThat(client.call("whoAmI", "[]")).isEqualTo(json("'user'"));
    }

    @Test
    void unansweredCallsPushBackAndAreForgottenWithTheSession() {
        IntStream.range(0, 1000).forEach(i -> client.request("later", "[]"));
        assertThat(client.cryo().link().isPaused()).isTrue();

        client.cryo().link().abort();
        node.time().run();

        assertThat(node.node().context().budget().used()).isZero();
    }

    static Stream<Arguments> mistakes() {
        return Stream.of(
                Arguments.of(
                        new Object() {
                            @RpcMethod
                            private void hidden() {}
                        },
                        "hidden must be neither static nor private"),
                Arguments.of(
                        new Object() {
                            @RpcMethod
                            Future<String> blocking() {
                                return new CompletableFuture<>();
                            }
                        },
                        "blocking must return a CompletionStage"),
                Arguments.of(
                        new Object() {
                            @RpcMethod("cryo.mine")
                            void reserved() {}
                        },
                        "reserved has the reserved name cryo.mine"),
                Arguments.of(
                        new Object() {
                            @RpcMethod
                            void twin() {}

                            @RpcMethod
                            void twin(int overload) {}
                        },
                        "twin has the name twin"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("mistakes")
    void aBadSignatureStopsTheStartAndNamesTheMethod(Object bean, String message) {
        assertThatThrownBy(() -> new TestNode("cryo.rpc.enabled=true", bean)).hasMessageContaining(message);
    }

    @FuzzTest(maxDuration = "20s")
    void anyParametersGetExactlyOneReplyInJson(String params) {
        client.cryo().sendText("{\"params\":" + params + ",\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"math.subtract\"}");

        assertThat(client.cryo().texts()).singleElement().matches(Json::isValid);
        assertThat(JsonOutline.read("{\"id\":" + params + "}", Set.of("id"), 256, 1)
                        .objects())
                .allSatisfy(members -> assertThat(members.values()).noneMatch(JsonStructure.class::isInstance));
    }
}
