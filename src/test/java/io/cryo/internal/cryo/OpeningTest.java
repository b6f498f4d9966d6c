package io.cryo.internal.cryo;

import static io.cryo.Protocol.CAMP;
import static io.cryo.Protocol.CRYO_3;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.SessionOpened;
import io.cryo.StreamReceived;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Cryo3Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink;
import io.cryo.support.TestNode;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The first moments of a connection: when streams may start, which dialect it speaks, and why it is refused. */
class OpeningTest {
    private final TestNode node = new TestNode("");

    @AutoClose
    private final CapturedLog log = new CapturedLog();

    private static CompletionStage<Delivery> sendStream(CryoSession session) {
        return session.sendStream("report", new ByteArrayInputStream(new byte[10]));
    }

    @Test
    void aStreamWaitsForTheAcknowledgementOfEndpointInfo() {
        node.host().observe(SessionOpened.class, event -> sendStream(event.session()));
        FakeCryoClient client = FakeCryoClient.connect(node, CAMP);
        node.time().advance(ofSeconds(4));
        assertThat(client.frames()).isEmpty();

        client.send(new Frame.Ack(0));

        assertThat(client.next(Frame.StreamStart.class).name()).isEqualTo("report");
    }

    @Test
    void butNotForEverNorBeyondItsSession() {
        FakeCryoClient mute = FakeCryoClient.connect(node, CAMP);
        FakeCryoClient leaving = FakeCryoClient.connect(node, CAMP);
        sendStream(mute.session());
        CompletionStage<Delivery> lost = sendStream(leaving.session());

        leaving.send(new Frame.Bye(1, ""));
        assertThat(lost).isCompletedWithValue(Delivery.CLOSED);
        node.time().advance(ofSeconds(6));

        assertThat(mute.next(Frame.StreamStart.class).name()).isEqualTo("report");
    }

    /** Connects with Cryo 3's request as the Node package ws sends it, and then speaks either dialect. */
    private final class NodeClient {
        private final Cryo3Codec codec;
        private final FakeLink link = node.upgrade(TestNode.request(
                "/cryo?authorization=Bearer+good&x-cryo-sid=7", "Sec-WebSocket-Extensions", "permessage-deflate"));

        NodeClient(boolean camp) {
            codec = new Cryo3Codec(7, camp);
            send(Frame.EndpointInfo.OURS);
        }

        void send(Frame frame) {
            link.listener().onBinary(ByteBuffer.wrap(codec.encode(frame).joined()));
            node.time().run();
        }

        /** Acknowledges as the originals do, and returns what else came within that time. */
        List<Frame> listen(int seconds) throws BadFrameException {
            List<Frame> others = new ArrayList<>();
            for (int step = 0; step < seconds * 10; step++) {
                node.time().advance(ofMillis(100));
                for (var message : link.take()) {
                    Frame frame = codec.decode(ByteBuffer.wrap(message.joined()));
                    if (frame instanceof Frame.EndpointInfo info) {
                        send(new Frame.Ack(info.ack()));
                    } else if (frame instanceof Frame.StreamFetch fetch) {
                        send(new Frame.Ack(fetch.ack()));
                    } else if (frame instanceof Frame.StreamFlow flow && !flow.pulled()) {
                        send(new Frame.Ack(flow.ack()));
                    } else if (!(frame instanceof Frame.Ack || frame instanceof Frame.StreamCancel)) {
                        others.add(frame);
                    }
                }
            }
            return others;
        }

        void assertClosedWithTheRemedy() {
            assertThat(link.closed().code()).isEqualTo(4001);
            assertThat(link.closed().reason()).endsWith("add x-camp-sid=1 to its URL");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCampClientInDisguiseIsClosedBeforeAPingOrADownload(boolean download) throws BadFrameException {
        node.host().observe(SessionOpened.class, event -> {
            if (download) {
                sendStream(event.session());
            }
        });
        NodeClient client = new NodeClient(true);

        assertThat(client.listen(download ? 1 : 16)).isEmpty();
        client.assertClosedWithTheRemedy();
        assertThat(log.text()).contains("x-camp-sid");
    }

    @ParameterizedTest
    @ValueSource(longs = {-1, 0, 1000, 0x41424344})
    void itsUploadIsNeverTakenForCryo3s(long size) {
        List<StreamReceived> received = new ArrayList<>();
        node.host().observe(StreamReceived.class, received::add);
        NodeClient client = new NodeClient(true);

        client.send(new Frame.StreamStart(1, 0, size, size > 0, "report"));

        client.assertClosedWithTheRemedy();
        assertThat(received).isEmpty();
    }

    @Test
    void itsOwnPingNamesTheRemedy() {
        NodeClient client = new NodeClient(true);

        client.send(new Frame.Ping(0));

        client.assertClosedWithTheRemedy();
    }

    @Test
    void aCryo3ClientThatLooksTheSameGetsItsStreamAndItsPings() throws BadFrameException {
        node.host().observe(SessionOpened.class, event -> sendStream(event.session()));
        NodeClient client = new NodeClient(false);

        assertThat(client.listen(1)).first().isInstanceOf(Frame.StreamStart.class);
        assertThat(client.listen(15)).last().isInstanceOf(Frame.Ping.class);
        assertThat(client.link.closed()).isNull();
    }

    @Test
    void otherCryo3ClientsAreNotProbed() {
        FakeCryoClient client = FakeCryoClient.connect(node, CRYO_3);
        client.send(Frame.EndpointInfo.OURS);
        client.next(Frame.Ack.class);

        node.time().advance(ofSeconds(16));

        assertThat(client.frames()).singleElement().isInstanceOf(Frame.Ping.class);
    }

    @Test
    void aClientThatAsksHearsItsRefusalInACloseFrame() {
        String request = "/cryo?authorization=Bearer+bad&x-cryo-sid=7";

        FakeLink link = node.upgrade(TestNode.request(request + "&x-cryo-refusal=close"));

        assertThat(link.closed()).isEqualTo(new FakeLink.Closed(4401, "The token was not accepted"));
        assertThat(node.node().context().sessions().find("7")).isEmpty();
        assertThat(node.status(request)).isEqualTo(401);
    }
}
