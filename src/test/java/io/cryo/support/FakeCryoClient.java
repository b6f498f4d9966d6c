package io.cryo.support;

import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.session.Session;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;

/**
 * A Cryo client of a {@link TestNode}, with no socket. When one of its methods returns, the node has finished all the
 * work that the call caused.
 */
public final class FakeCryoClient extends CryoWire {
    private final TestNode node;
    private final FakeLink link;
    private final Queue<byte[]> arrived = new ArrayDeque<>();

    /** Upgrades, but does not yet answer the server's WebSocket ping. */
    public FakeCryoClient(TestNode node, Sid sid, String token, String moreQuery) {
        super(sid);
        this.node = node;
        link = node.upgrade(TestNode.request("/cryo?" + sid.query(token) + moreQuery));
    }

    /** Connects with the token {@code good}, and reads past the dialect's opening. */
    public static FakeCryoClient connect(TestNode node, Protocol protocol) {
        return connect(node, Sid.fresh(protocol), "good");
    }

    public static FakeCryoClient connect(TestNode node, Sid sid, String token) {
        FakeCryoClient client = new FakeCryoClient(node, sid, token, "").listening();
        if (sid.protocol() != Protocol.CRYO_2) {
            client.next(Frame.EndpointInfo.class);
        }
        return client;
    }

    /** Asks for CALE; the server's hello is the next frame. */
    public static FakeCryoClient askingForCale(TestNode node) {
        return new FakeCryoClient(node, Sid.fresh(Protocol.CRYO_2), "good", "&cale=true").listening();
    }

    public FakeCryoClient listening() {
        link.listener().onPong();
        node.time().run();
        return this;
    }

    @Override
    public void sendRaw(byte[] message) {
        link.listener().onBinary(ByteBuffer.wrap(message));
        node.time().run();
    }

    @Override
    public byte[] nextRaw() {
        if (!hasNext()) {
            throw new AssertionError("The server sent nothing more; its close was " + link.closed());
        }
        return arrived.remove();
    }

    public boolean hasNext() {
        node.time().run();
        link.take().forEach(message -> arrived.add(message.joined()));
        return !arrived.isEmpty();
    }

    /** Every frame that has arrived and was not yet read. */
    public List<Frame> frames() {
        List<Frame> frames = new ArrayList<>();
        while (hasNext()) {
            frames.add(next());
        }
        return frames;
    }

    /** The texts among {@link #frames()}, which are not acknowledged. */
    public List<String> texts() {
        return frames().stream()
                .filter(Frame.Data.class::isInstance)
                .map(frame -> ((Frame.Data) frame).payload().asText())
                .toList();
    }

    public FakeLink link() {
        return link;
    }

    /** The server's close; null while the link is open. */
    public FakeLink.Closed closed() {
        node.time().run();
        return link.closed();
    }

    public Session session() {
        return node.node().context().sessions().find(sid().text()).orElseThrow();
    }
}
