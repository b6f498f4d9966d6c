package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.AS_COMETD;
import static io.cryo.internal.bayeux.BayeuxNode.HANDSHAKE;
import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static io.cryo.internal.bayeux.BayeuxNode.dataOf;
import static io.cryo.internal.bayeux.BayeuxNode.json;
import static io.cryo.internal.bayeux.BayeuxNode.received;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.SessionClosed;
import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.internal.transport.WireMessage;
import io.cryo.support.FakeLink;
import io.cryo.topic.Message;
import jakarta.json.JsonObject;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Messages reach a client once and in order, whichever transports it uses and whichever of them fail. */
class DeliveryTest {
    private static final String ACKNOWLEDGING = AS_COMETD + ",'ext':{'token':'good','ack':true}";

    private final BayeuxNode node = new BayeuxNode("", OPEN);
    private final RawClient client = node.faye().subscribedTo("/a");

    private static String text(FakeExchange stream) {
        return stream.link().take().stream().map(WireMessage::asText).collect(Collectors.joining());
    }

    @Test
    void theTimerDoesNotVisitSessionsWhileTheirConnectsAreHeld() {
        BayeuxNode idle = new BayeuxNode("cryo.write-timeout=1s cryo.keep-alive-interval=5m", BayeuxNode.OPEN);
        FakeLink socket = idle.faye().connectedSocket();
        idle.faye().poll();
        idle.advance(3);
        long visits = idle.context().sessions().timerVisits();

        idle.advance(40);
        assertThat(idle.context().sessions().timerVisits()).isEqualTo(visits);
        assertThat(socket.take()).isEmpty();

        idle.advance(3);
        assertThat(BayeuxNode.received(socket))
                .singleElement()
                .returns("/meta/connect", reply -> reply.getString("channel"));
    }

    @Test
    void socketsShareEachBodyAndGetABurstInOneWrite() {
        BayeuxNode shared = new BayeuxNode("", BayeuxNode.OPEN);
        FakeLink first = shared.faye().subscribedTo("/news").connectedSocket();
        FakeLink second = shared.cometd().subscribedTo("/*").connectedSocket();
        int writesBefore = first.writes();

        shared.publish("news", "a", "b", "c");

        assertThat(first.writes()).isEqualTo(writesBefore + 1);
        assertThat(first.take())
                .hasSize(3)
                .zipSatisfy(
                        second.take(), (one, other) -> assertThat(one.body()).isSameAs(other.body()));
    }

    @Test
    void messagesWaitBetweenPollsAndEndAHeldOne() {
        node.publish("a", "1", "2");
        assertThat(client.poll().deliveries()).containsExactly("1", "2");

        FakeExchange held = client.poll();
        assertThat(held.isHeld()).isTrue();
        node.publish("a", "3");
        assertThat(held.deliveries()).containsExactly("3");
        assertThat(held.reply().getBoolean("successful")).isTrue();
    }

    @Test
    void aPollThatDiesLosesNothing() {
        client.poll().abandon();
        node.publish("a", "1");
        assertThat(client.fetch()).containsExactly("1");

        client.poll().dieUnnoticed();
        node.publish("a", "2");
        node.publish("a", "3");
        assertThat(client.fetch()).containsExactly("2", "3");
    }

    @Test
    void aPollThatOvertakesTheLastOnesCallbackRepeatsNothing() {
        FakeExchange first = client.poll();
        first.delayWrite();
        node.publish("a", "1");

        FakeExchange second = client.poll();
        node.publish("a", "2");
        first.finishWrite();
        node.run();

        assertThat(first.deliveries()).containsExactly("1");
        assertThat(second.deliveries()).containsExactly("2");
    }

    @Test
    void aStalledResponseIsGivenUpAndItsMessagesKept() {
        client.poll().delayWrite();
        node.publish("a", "1");
        FakeExchange next = client.poll();

        node.advance(31);

        assertThat(next.deliveries()).containsExactly("1");
    }

    @Test
    void aStalledSocketIsGivenUpAndItsMessagesKept() {
        FakeLink socket = client.connectedSocket();
        socket.stall();
        node.publish("a", "1");

        node.advance(31);

        assertThat(socket.closed().code()).isEqualTo(1006);
        assertThat(client.fetch()).containsExactly("1");
    }

    @Test
    void aSessionMovesBetweenTransports() {
        FakeExchange poll = client.poll();
        FakeLink socket = client.connectedSocket();
        node.publish("a", "1");
        assertThat(poll.deliveries()).isEmpty();
        assertThat(received(socket)).containsExactly(json("{'channel':'/a','data':'1'}"));

        socket.abort();
        node.publish("a", "2");
        FakeExchange stream = client.stream();
        assertThat(text(stream)).isEqualTo("retry: 5000\n\ndata: [{\"channel\":\"/a\",\"data\":\"2\"}]\n\n");

        poll = client.poll();
        node.publish("a", "3");
        assertThat(poll.deliveries()).containsExactly("3");

        node.post(client.connect("eventsource", ""));
        node.publish("a", "4");
        assertThat(text(stream)).isEqualTo("data: [{\"channel\":\"/a\",\"data\":\"4\"}]\n\n");
    }

    @Test
    void aNewerSocketReplacesTheOlder() {
        FakeLink older = client.connectedSocket();
        FakeLink newer = client.connectedSocket();

        node.publish("a", "1");

        assertThat(older.closed().code()).isEqualTo(1000);
        assertThat(dataOf(received(older))).isEmpty();
        assertThat(dataOf(received(newer))).containsExactly("1");
    }

    @Test
    void aSocketMovesToAnotherClient() {
        FakeLink socket = client.connectedSocket();
        RawClient other = node.faye().subscribedTo("/b");
        node.send(socket, other.connect("websocket", ""));

        node.publish("a", "for the first");
        node.publish("b", "for the second");

        assertThat(dataOf(received(socket))).containsExactly("for the second");
        assertThat(client.fetch()).containsExactly("for the first");
    }

    @Test
    void anEventStreamLetsTheClientWaitAndIsKeptAlive() {
        FakeExchange poll = client.poll();
        FakeExchange stream = client.stream();
        assertThat(poll.isHeld()).isFalse();
        assertThat(node.post(client.connect("eventsource", "")).reply().get("advice"))
                .isEqualTo(json("{'reconnect':'retry','interval':45000,'timeout':0}"));
        text(stream);

        node.advance(15);
        assertThat(text(stream)).isEqualTo(": \n\n");
        node.publish("a", Message.json("[1,\n2]"));
        assertThat(text(stream)).isEqualTo("data: [{\"channel\":\"/a\",\"data\":[1,\ndata: 2]}]\n\n");

        node.testNode().node().drain(Duration.ZERO);
        node.run();
        assertThat(text(stream)).contains("\"reconnect\":\"handshake\"");
        assertThat(stream.link().closed()).isNotNull();
    }

    @Test
    void aClientWhoseStreamIsGoneIsPolled() {
        client.stream().link().abort();

        FakeExchange connect = node.post(client.connect("eventsource", ""));
        node.publish("a", "1");

        assertThat(connect.deliveries()).containsExactly("1");
    }

    @Test
    void allSubscribersShareOneEncoding() {
        FakeLink one = client.connectedSocket();
        FakeLink other = node.cometd().subscribedTo("/*").connectedSocket();

        node.publish("a", "1");

        assertThat(one.take().get(0).body()).isSameAs(other.take().get(0).body());
    }

    @Test
    void aClientThatOverflowsItsQueueIsToldToStartAnew() {
        BayeuxNode small = new BayeuxNode(
                "cryo.backpressure.high-water-mark=1KiB cryo.backpressure.low-water-mark=512"
                        + " cryo.backpressure.max-queue-count=4",
                OPEN);
        RawClient absent = small.faye().subscribedTo("/a");

        small.publish("a", IntStream.range(0, 50).boxed().toArray());

        assertThat(absent.poll().reply().getJsonObject("advice").getString("reconnect"))
                .isEqualTo("handshake");
        assertThat(small.host().events(SessionClosed.class).get(0).reason()).contains("missed");
    }

    @Test
    void anUnacknowledgedBatchIsSentAgain() {
        assertThat(node.post(HANDSHAKE.formatted(ACKNOWLEDGING)).reply().get("ext"))
                .isEqualTo(json("{'ack':true}"));
        RawClient careful = node.handshake(ACKNOWLEDGING).subscribedTo("/a");
        node.publish("a", "1", "2");
        node.post(careful.connect("long-polling", ",'ext':{'ack':0}"));
        node.publish("a", "3");

        FakeExchange again = node.post(careful.connect("long-polling", ",'ext':{'ack':0}"));
        assertThat(again.deliveries()).containsExactly("1", "2", "3");

        FakeExchange next = node.post(
                careful.connect("long-polling", ",'ext':" + again.reply().get("ext")));
        assertThat(next.isHeld()).isTrue();
        node.publish("a", "4");
        assertThat(next.deliveries()).containsExactly("4");
    }

    @Test
    void acknowledgementsCoverASocketThatIsLost() {
        RawClient careful = node.handshake(ACKNOWLEDGING).subscribedTo("/a");
        FakeLink lost = careful.connectedSocket();
        node.publish("a", "1");
        lost.abort();

        List<JsonObject> again = node.send(node.socket(), careful.connect("websocket", ",'ext':{'ack':0}"));

        assertThat(dataOf(again)).containsExactly("1");
        assertThat(again.get(0).get("ext")).isEqualTo(json("{'ack':1}"));
    }
}
