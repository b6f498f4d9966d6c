package io.cryo.bench.load;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;

/** The client's side of TLS on one socket. It offers a single cipher suite, so that every server does the same work. */
final class ClientTls {
    private static final int BUFFER_BYTES = 64 << 10;

    private final SocketChannel channel;
    private final SSLEngine engine;
    private final ByteBuffer incoming = ByteBuffer.allocate(BUFFER_BYTES);
    private final ByteBuffer outgoing = ByteBuffer.allocate(BUFFER_BYTES);

    /** Performs the handshake, for which the channel must be in blocking mode. */
    ClientTls(SocketChannel channel, SSLContext context) throws IOException {
        this.channel = channel;
        engine = context.createSSLEngine();
        engine.setUseClientMode(true);
        engine.setEnabledCipherSuites(new String[] {"TLS_AES_128_GCM_SHA256"});
        engine.beginHandshake();
        ByteBuffer noData = ByteBuffer.allocate(BUFFER_BYTES);
        while (engine.getHandshakeStatus() != HandshakeStatus.NOT_HANDSHAKING) {
            switch (engine.getHandshakeStatus()) {
                case NEED_TASK -> engine.getDelegatedTask().run();
                case NEED_WRAP -> {
                    engine.wrap(ByteBuffer.allocate(0), outgoing);
                    channel.write(outgoing.flip());
                    outgoing.compact();
                }
                default -> {
                    Status status = engine.unwrap(incoming.flip(), noData).getStatus();
                    incoming.compact();
                    if (status == Status.CLOSED || (status == Status.BUFFER_UNDERFLOW && channel.read(incoming) < 0)) {
                        throw new IOException("The server ended the TLS handshake");
                    }
                }
            }
        }
    }

    /** Reads once and decrypts every whole record. Returns the number of decrypted bytes, or -1 at the end. */
    int read(ByteBuffer plain) throws IOException {
        if (channel.read(incoming) < 0) {
            return -1;
        }
        int start = plain.position();
        incoming.flip();
        while (incoming.hasRemaining() && engine.unwrap(incoming, plain).getStatus() == Status.OK) {
            // Each call decrypts one record.
        }
        incoming.compact();
        return plain.position() - start;
    }

    /** Encrypts as much as there is room for, and writes once. */
    void write(ByteBuffer plain) throws IOException {
        while (plain.hasRemaining() && engine.wrap(plain, outgoing).getStatus() == Status.OK) {
            // Each call encrypts one record.
        }
        channel.write(outgoing.flip());
        outgoing.compact();
    }

    boolean hasUnwritten() {
        return outgoing.position() > 0;
    }
}
