package io.cryo.bench.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.Objects;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** A minimal WebSocket client on a non-blocking socket. All that it has to send after one read leaves in one write. */
abstract class WebSocketClient {
    static final int TEXT = 1;
    static final int BINARY = 2;

    private static final int FINAL_FRAGMENT = 0x80;
    private static final int COMPRESSED = 0x40;
    private static final int CLOSE = 8;
    private static final int PING = 9;
    private static final int PONG = 10;
    /** The mask is not zero, because some servers would then skip the unmasking. */
    private static final byte MASK = 0x5A;

    private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

    private final Destination destination;
    private final String query;
    private final @Nullable ClientCompression compression;
    private @Nullable ClientTls tls;
    private @Nullable SelectionKey key;
    private ByteBuffer unparsed = NOTHING;
    private ByteBuffer unwritten = ByteBuffer.allocate(512);
    private boolean upgraded;
    private boolean closing;

    /** The query is empty or starts with a question mark. */
    WebSocketClient(Destination destination, String query) {
        this.destination = destination;
        this.query = query;
        compression = destination.compressed() ? new ClientCompression() : null;
    }

    abstract void onOpen() throws IOException;

    /** The buffer is valid only during the call. */
    abstract void onMessage(ByteBuffer message) throws IOException;

    /** Whether the connection has finished its protocol's handshake, and its subscription if it has one. */
    abstract boolean isReady();

    /** Sends the protocol's own disconnect message, if it has one, so that the server forgets the client at once. */
    void sendDisconnect() {}

    final void connect(int port, Selector selector) throws IOException {
        SocketChannel channel = SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
        SSLContext context = destination.tls();
        tls = context == null ? null : new ClientTls(channel, context);
        key = channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, this);
        unwritten.put(("GET " + destination.path() + query + " HTTP/1.1\r\nHost: 127.0.0.1:" + port
                        + (compression == null ? "" : "\r\nSec-WebSocket-Extensions: permessage-deflate")
                        + "\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13"
                        + "\r\nSec-WebSocket-Key: AAECAwQFBgcICQoLDA0ODw==\r\n\r\n")
                .getBytes(ISO_8859_1));
        flush();
    }

    private SocketChannel channel() {
        return (SocketChannel) Objects.requireNonNull(key).channel();
    }

    final void sendText(String text) {
        send(TEXT, text.getBytes(ISO_8859_1));
    }

    final void send(int opcode, byte[] payload) {
        if (compression != null && payload.length >= ClientCompression.SMALLEST_COMPRESSED) {
            appendFrame(COMPRESSED | opcode, ClientCompression.deflate(payload));
        } else {
            appendFrame(opcode, payload);
        }
    }

    private void appendFrame(int flagsAndOpcode, byte[] payload) {
        if (unwritten.remaining() < payload.length + 14) {
            unwritten = ByteBuffer.allocate(2 * (unwritten.position() + payload.length + 14))
                    .put(unwritten.flip());
        }
        unwritten.put((byte) (FINAL_FRAGMENT | flagsAndOpcode));
        if (payload.length < 126) {
            unwritten.put((byte) (0x80 | payload.length));
        } else if (payload.length <= 0xFFFF) {
            unwritten.put((byte) 0xFE).putShort((short) payload.length);
        } else {
            unwritten.put((byte) 0xFF).putLong(payload.length);
        }
        int start = unwritten.putInt(MASK * 0x01010101).position();
        byte[] bytes = unwritten.put(payload).array();
        for (int i = start; i < start + payload.length; i++) {
            bytes[i] ^= MASK;
        }
    }

    final void flush() throws IOException {
        if (hasUnwritten() && isOpen()) {
            if (tls == null) {
                channel().write(unwritten.flip());
            } else {
                tls.write(unwritten.flip());
            }
            unwritten.compact();
            Objects.requireNonNull(key)
                    .interestOps(SelectionKey.OP_READ | (hasUnwritten() ? SelectionKey.OP_WRITE : 0));
        }
    }

    private boolean hasUnwritten() {
        return unwritten.position() > 0 || (tls != null && tls.hasUnwritten());
    }

    /** Reads once, handles every whole frame and writes the answers. Returns the number of bytes that it read. */
    final int readAndAnswer(ByteBuffer scratch) throws IOException {
        try {
            scratch.clear().put(unparsed);
            int read = tls == null ? channel().read(scratch) : tls.read(scratch);
            if (read < 0) {
                throw new IOException("The server dropped a connection");
            }
            scratch.flip();
            while (upgraded ? readFrame(scratch) : readUpgrade(scratch)) {
                // Each call consumes one frame, or the response to the upgrade.
            }
            unparsed = scratch.hasRemaining()
                    ? ByteBuffer.allocate(scratch.remaining()).put(scratch).flip()
                    : NOTHING;
            flush();
            return read;
        } catch (IOException ended) {
            drop();
            if (!closing) {
                throw ended;
            }
            return 0;
        }
    }

    private boolean readUpgrade(ByteBuffer input) throws IOException {
        String head = new String(input.array(), 0, input.limit(), ISO_8859_1);
        int end = head.indexOf("\r\n\r\n");
        if (end < 0) {
            return false;
        }
        if (!head.startsWith("HTTP/1.1 101")) {
            throw new IOException(
                    "The server answered " + head.lines().findFirst().orElse(""));
        }
        if (compression != null && !head.contains("permessage-deflate")) {
            throw new IOException("The server did not agree to permessage-deflate");
        }
        input.position(end + 4);
        upgraded = true;
        onOpen();
        return true;
    }

    private boolean readFrame(ByteBuffer input) throws IOException {
        int start = input.position();
        int length = input.remaining() < 2 ? 0 : input.get(start + 1);
        int header = length < 126 ? 2 : length == 126 ? 4 : 10;
        if (input.remaining() < header) {
            return false;
        }
        int size = header == 2 ? length : header == 4 ? input.getChar(start + 2) : (int) input.getLong(start + 2);
        if (input.remaining() < header + size) {
            return false;
        }
        ByteBuffer payload = input.slice(start + header, size);
        input.position(start + header + size);
        int opcode = input.get(start) & 0x0F;
        if (opcode == CLOSE || (input.get(start) & FINAL_FRAGMENT) == 0) {
            throw new IOException("The server closed or fragmented: " + ISO_8859_1.decode(payload));
        } else if (opcode == PING) {
            byte[] same = new byte[size];
            payload.get(same);
            send(PONG, same);
        } else if (!closing) {
            onMessage(
                    compression != null && (input.get(start) & COMPRESSED) != 0
                            ? compression.inflate(payload)
                            : payload);
        }
        return true;
    }

    final void close() throws IOException {
        if (upgraded && !closing) {
            sendDisconnect();
            send(CLOSE, new byte[] {0x03, (byte) 0xE8});
        }
        closing = true;
        flush();
    }

    final boolean isOpen() {
        return key != null && channel().isOpen();
    }

    final void drop() throws IOException {
        if (key != null) {
            channel().close();
        }
    }
}
