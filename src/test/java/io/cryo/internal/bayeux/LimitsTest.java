package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.HANDSHAKE;
import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static io.cryo.internal.bayeux.BayeuxNode.TOKEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.CryoSession;
import io.cryo.SessionOpened;
import io.cryo.bayeux.BayeuxMessage;
import io.cryo.bayeux.BayeuxService;
import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.support.FakeLink;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad input gets a clear answer, and everything that a client can grow has a bound. */
class LimitsTest {
    private final BayeuxNode node = new BayeuxNode("", OPEN);

    private record SlowService(CompletableFuture<String> result) implements BayeuxService {
        @Override
        public String channel() {
            return "/service/slow";
        }

        @Override
        public Object call(CryoSession session, BayeuxMessage request) {
            return result;
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "{", "7", "'text'", "null", "[1]", "[{},[]]", "{} {}"})
    void unparsableInputIsRefused(String body) {
        FakeLink socket = node.socket();
        node.send(socket, body);

        assertThat(node.post(body).status()).isEqualTo(400);
        assertThat(socket.closed().code()).isEqualTo(1007);
    }

    @Test
    void requestsThatAreNotBayeuxAreRefused() {
        assertThat(node.request("PUT", "/faye", "").status()).isEqualTo(400);
        assertThat(node.request("GET", "/faye", "").status()).isEqualTo(400);
        assertThat(node.request("POST", "/faye", "[]", "Content-Type", "text/plain")
                        .status())
                .isEqualTo(400);
        assertThat(node.begin("POST", "/faye", new byte[] {'[', -1, ']'}, "Content-Type", "application/json")
                        .status())
                .isEqualTo(400);
        assertThat(node.post("[".repeat(100_000)).status()).isEqualTo(400);
        assertThat(node.request("GET", "/faye/client.js", "").text()).contains("npm package");

        FakeLink socket = node.socket();
        socket.listener().onBinary(ByteBuffer.allocate(1));
        assertThat(socket.closed().code()).isEqualTo(1003);
    }

    @Test
    void anEmptyBatchIsAnsweredInKindBelowTheMountToo() {
        FakeLink socket = node.socket();
        socket.listener().onText("[]");

        assertThat(socket.take().get(0).asText()).isEqualTo("[]");
        assertThat(node.request("POST", "/faye/connect", "[]", "Content-Type", "Application/JSON;charset=UTF-8")
                        .text())
                .isEqualTo("[]");
    }

    @Test
    void aBatchHasALimit() {
        BayeuxNode limited = new BayeuxNode("cryo.bayeux.max-batch-size=2", OPEN);
        FakeLink socket = limited.socket();
        limited.send(socket, "[{},{},{}]");

        assertThat(limited.post("[{},{}]").messages()).hasSize(2);
        assertThat(limited.post("[{},{},{}]").status()).isEqualTo(413);
        assertThat(socket.closed().code()).isEqualTo(1009);
        assertThat(limited.faye().subscribe("['/a','/b','/c']")).startsWith("429:");
    }

    @Test
    void halfOpenClientsAreCappedAndExpire() {
        BayeuxNode limited = new BayeuxNode("cryo.limits.handshakes=2", OPEN);
        limited.faye().connectedSocket();
        RawClient silent = limited.faye();
        FakeLink unused = limited.socket();

        assertThat(limited.outcome(HANDSHAKE.formatted(TOKEN))).isEqualTo("503::too-many-handshakes");
        assertThat(limited.socket().closed()).isNotNull();

        limited.advance(10);
        assertThat(unused.closed().code()).isEqualTo(1008);
        assertThat(silent.subscribe("/a")).endsWith("Unknown client");
        assertThat(limited.sessions()).hasSize(1);
        assertThat(limited.outcome(HANDSHAKE.formatted(TOKEN))).isEqualTo("ok");
    }

    @Test
    void aSocketThatAClientSendsOnOutlivesTheHandshakeTimeout() {
        RawClient client = node.faye();
        client.poll();
        FakeLink socket = node.socket();
        node.send(socket, client.message("/a", ",'data':1"));

        node.advance(20);

        assertThat(socket.closed()).isNull();
    }

    @Test
    void aSocketThatReadsNoRepliesIsNotRead() {
        FakeLink socket = new BayeuxNode("cryo.limits.unhandled-bytes=1KiB").socket();
        socket.stall();

        for (int i = 0; i < 10; i++) {
            socket.listener().onText("[]");
        }

        assertThat(socket.isPaused()).isTrue();
    }

    @Test
    void aSlowServicePushesBackAndKeepsItsSessionAlive() {
        CompletableFuture<String> result = new CompletableFuture<>();
        BayeuxNode slow = new BayeuxNode("cryo.limits.unhandled-bytes=1KiB", new SlowService(result));
        RawClient client = slow.faye();
        client.fetch();
        FakeExchange call = slow.post(client.message("/service/slow", ",'data':'" + "x".repeat(1024) + "'"));

        FakeExchange refused = client.poll();
        assertThat(refused.status()).isEqualTo(503);
        assertThat(refused.header("Retry-After")).isEqualTo("5");

        slow.advance(200);
        result.complete("done");
        slow.run();
        assertThat(call.deliveries()).containsExactly("done");
        assertThat(client.poll().isHeld()).isTrue();
    }

    @Test
    void aServiceThatNeverAnswersDoesNotKeepItsSessionForEver() {
        BayeuxNode hung = new BayeuxNode("cryo.bayeux.timeout=1s", new SlowService(new CompletableFuture<>()));
        RawClient client = hung.faye();
        client.fetch();
        FakeExchange call = hung.post(client.message("/service/slow", ",'data':1"));

        hung.advance(30);

        assertThat(hung.sessions()).isEmpty();
        assertThat(call.reply().getString("error")).endsWith("Unknown client");
        assertThat(hung.context().budget().used()).isZero();
    }

    @Test
    void unfinishedFramesOfSocketsWithoutASessionShareOneBound() {
        List<FakeLink> sockets = new ArrayList<>();
        for (int i = 0; i < 20; i++) {
            sockets.add(node.socket());
            sockets.get(i).listener().onPartial(1 << 20);
        }
        assertThat(sockets).filteredOn(socket -> socket.closed() == null).hasSize(16);

        sockets.forEach(FakeLink::abort);
        assertThat(node.context().budget().used()).isZero();
    }

    @Test
    void bodiesThatNeverFinishKeepOutOnlyOtherLargeOnes() {
        String large = "[" + " ".repeat(100_000) + "]";
        assertThat(node.post(large).status()).isEqualTo(200);

        for (int i = 0; i < 200; i++) {
            node.begin("POST", "/faye", null, "Content-Length", "1048576");
        }

        assertThat(node.context().budget().used()).isLessThan(17 << 20);
        assertThat(node.post(large).status()).isEqualTo(503);
        assertThat(node.post("[]").status()).isEqualTo(200);
        assertThat(node.request("POST", "/faye", large, "Content-Length", "16777217")
                        .status())
                .isEqualTo(413);
    }

    @Test
    void aLargeFrameIsParsedOffTheTransportAndKeepsItsPlace() {
        RawClient client = node.faye().subscribedTo("/a");
        FakeLink socket = client.connectedSocket();
        String large = "x".repeat(100_000);

        socket.listener().onText(client.message("/a", ",'data':'" + large + "'").replace('\'', '"'));

        assertThat(BayeuxNode.dataOf(node.send(socket, client.message("/a", ",'data':'small'"))))
                .containsExactly(large, "small");
    }

    @Test
    void aMessageWeighsWhatItsTreeDoes() {
        assertThat(MessageBatch.parse("{\"data\":[" + "[0],".repeat(1000) + "0]}")
                        .orElseThrow()
                        .weightEach())
                .isGreaterThan(90_000);
    }

    @Test
    void aLargeConnectIsNotHeld() {
        RawClient client = node.faye();

        assertThat(node.outcome(client.connect("long-polling", ",'padding':'" + "x".repeat(20_000) + "'")))
                .isEqualTo("400::Connect too large");
        assertThat(node.outcome(client.connect("long-polling", ",'id':'" + "x".repeat(300) + "'")))
                .isEqualTo("400::Connect too large");
    }

    @Test
    void aRefusedConnectKeepsNoSessionAlive() {
        RawClient client = node.faye();
        node.post(client.connect("unknown", ""));

        node.advance(10);

        assertThat(node.sessions()).isEmpty();
    }

    @Test
    void aRequestOpensOneSessionAndNoneBeyondTheCap() {
        BayeuxNode limited = new BayeuxNode("cryo.limits.handshakes=1 cryo.bayeux.allow-anonymous=true");
        String handshake = HANDSHAKE.formatted("");

        assertThat(limited.post("[" + handshake + "," + handshake + "]").messages())
                .map(BayeuxNode::outcomeOf)
                .containsExactly("ok", "400::One handshake at a time");
        assertThat(limited.outcome(handshake)).isEqualTo("503::too-many-handshakes");
        assertThat(limited.host().events(SessionOpened.class)).hasSize(1);
    }

    @Test
    void aSocketWhoseRepliesStallIsGivenUp() {
        RawClient client = node.faye();
        FakeLink socket = client.connectedSocket();
        socket.stall();
        node.send(socket, client.message("/a", ",'data':1"));

        node.advance(31);

        assertThat(socket.closed().code()).isEqualTo(1006);
        assertThat(node.sessions()).hasSize(1);
    }

    @Test
    void endedClientsLeaveNothingCharged() {
        RawClient client = node.faye().subscribedTo("/a");
        client.connectedSocket().listener().onPartial(100);
        client.stream();
        node.faye().poll();

        // Long enough for the broker to forget the topic too.
        node.advance(4000);

        assertThat(node.sessions()).isEmpty();
        assertThat(node.context().budget().used()).isZero();
    }

    @Test
    void settingsThatCannotWorkStopTheStart() {
        assertThatThrownBy(() -> new BayeuxNode("cryo.bayeux.require-signatures=true"))
                .hasMessageContaining("cryo.secret");
        assertThatThrownBy(() -> new BayeuxNode("cryo.bayeux.forward-ext=binary,token"))
                .hasMessageContaining("cryo.bayeux.forward-ext");
    }
}
