package io.cryo.runtimes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.Payload;
import io.cryo.support.SocketClient;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Tests the limit on a message's size, at its default and with no limit configured in the container. */
@OnEveryRuntime
class SizeLimitIT {
    private static final int LIMIT = 16 << 20;
    private static final int MEBIBYTE = 1 << 20;
    private static final int WHOLE = Integer.MAX_VALUE;

    @Test
    void limitPassesAsOneFrame(Deployed app) throws IOException {
        assertEchoed(app, WHOLE);
    }

    @Test
    void limitPassesInFragments(Deployed app) throws IOException {
        assertEchoed(app, MEBIBYTE / 4);
    }

    @Test
    void oneByteMoreAsOneFrameClosesWith1009(Deployed app) throws IOException {
        assertOneByteMoreRefused(app, WHOLE);
    }

    @Test
    void oneByteMoreInFragmentsClosesWith1009(Deployed app) throws IOException {
        assertOneByteMoreRefused(app, MEBIBYTE / 4);
    }

    @Test
    void hugeFrameIsNotBuffered(Deployed app) throws IOException {
        // Payara's Tyrus does not look at the announced length, and reports its full buffer as a fault of its own.
        boolean tyrus = Platform.usesContainerTransport() && Platform.isGlassFishFamily();
        assertFloodRefused(app, tyrus ? 1011 : 1009, (client, piece, index) -> {
            if (index == 0) {
                client.sendHeader(SocketClient.BINARY, true, 300L * MEBIBYTE);
            }
            client.sendPayload(piece, 0, piece.length);
        });
    }

    @Test
    void endlessBinaryFragmentsAreNotBuffered(Deployed app) throws IOException {
        assertFloodRefused(app, 1009, fragments(SocketClient.BINARY));
    }

    @Test
    void emptyFragmentsTakeNoMemory(Deployed app) throws IOException {
        assumeFalse(
                Platform.is(Platform.LIBERTY) && Platform.usesContainerTransport(), "Liberty ends such a connection");
        try (SocketClient client = new SocketClient(app.ws("/cryo"), CryoClients.newUser())) {
            byte[] frame = frameOf(client, new byte[] {42});
            client.sendHeader(SocketClient.BINARY, false, 1);
            client.sendPayload(frame, 0, 1);
            long before = app.jvm().liveInstances().get("java.nio.HeapByteBuffer");
            ByteBuffer empty = ByteBuffer.allocate(6 * 30_000);
            while (empty.hasRemaining()) {
                empty.putShort((short) 0x80).putInt(0);
            }
            client.sendPayload(empty.array(), 0, empty.capacity());
            client.sendHeader(SocketClient.PING, true, 1);
            client.sendPayload(frame, 0, 1);
            client.awaitPong();

            assertThat(app.jvm().liveInstances().get("java.nio.HeapByteBuffer") - before)
                    .isLessThan(15_000);
            client.sendHeader(SocketClient.CONTINUATION, true, frame.length - 1L);
            client.sendPayload(frame, 1, frame.length - 1);
            assertThat(client.nextMessage().bytes()).containsExactly(42);
        }
    }

    @Test
    void endlessTextFragmentsAreNotBuffered(Deployed app) throws IOException {
        assertFloodRefused(app, 1009, fragments(SocketClient.TEXT));
    }

    @Test
    void fragmentsMaySplitACharacterExceptOnLibertysOwnWebSocket(Deployed app) throws IOException {
        try (SocketClient client = new SocketClient(app.ws("/cryo"), CryoClients.newUser())) {
            client.sendInFrames(SocketClient.TEXT, "€😀€".getBytes(UTF_8), 2);
            // Cryo has no text messages; the point is that this one is not taken for broken UTF-8, which is 1007.
            boolean decodesEachFragment = Platform.usesContainerTransport() && Platform.current() == Platform.LIBERTY;
            assertThat(client.awaitCloseCode()).isEqualTo(decodesEachFragment ? 1007 : 4001);
        }
    }

    private static void assertEchoed(Deployed app, int frameSize) throws IOException {
        byte[] payload = new byte[LIMIT];
        payload[LIMIT - 1] = 42;
        try (SocketClient client = new SocketClient(app.ws("/cryo"), CryoClients.newUser())) {
            client.sendInFrames(SocketClient.BINARY, frameOf(client, payload), frameSize);
            assertThat(client.nextMessage().equals(Payload.binary(payload))).isTrue();
        }
    }

    private static void assertOneByteMoreRefused(Deployed app, int frameSize) throws IOException {
        try (SocketClient client = new SocketClient(app.ws("/cryo"), CryoClients.newUser())) {
            client.sendInFrames(SocketClient.BINARY, frameOf(client, new byte[LIMIT + 1]), frameSize);
            assertThat(client.awaitCloseCode()).isEqualTo(1009);
        }
    }

    private static byte[] frameOf(SocketClient client, byte[] payload) {
        return client.bytesOf(new Frame.Data(1, Payload.binary(payload)));
    }

    private static Flood fragments(int opcode) {
        return (client, piece, index) -> {
            client.sendHeader(index == 0 ? opcode : SocketClient.CONTINUATION, false, piece.length);
            client.sendPayload(piece, 0, piece.length);
        };
    }

    /** Sends 300 MiB whatever the server answers, and measures its heap while the connection is still held. */
    private static void assertFloodRefused(Deployed app, int code, Flood flood) throws IOException {
        long before = app.jvm().liveHeapBytes();
        try (SocketClient client = new SocketClient(app.ws("/cryo"), CryoClients.newUser())) {
            CompletableFuture<Integer> closed = CompletableFuture.supplyAsync(client::awaitCloseCode);
            byte[] piece = new byte[MEBIBYTE];
            try {
                for (int i = 0; i < 300; i++) {
                    flood.send(client, piece, i);
                }
            } catch (IOException expected) {
                // The server hung up.
            }
            assertThat(closed.join()).isEqualTo(code);
            assertThat(app.jvm().liveHeapBytes() - before).isLessThan(3L * LIMIT);
        }
        assertThat(app.jvm().log()).doesNotContain("OutOfMemoryError");
    }

    private interface Flood {
        void send(SocketClient client, byte[] piece, int index) throws IOException;
    }
}
