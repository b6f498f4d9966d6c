package io.cryo.internal.client.socket;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.regex.Pattern;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;

/**
 * Encrypts and decrypts for a non-blocking channel, with an {@link SSLEngine}. The handshake advances within reads and
 * writes.
 */
final class TlsLayer {
    /** The host names that may be sent by SNI, which excludes IP addresses and names with an underscore. */
    private static final Pattern DNS_NAME = Pattern.compile("(?![0-9.]+$)[A-Za-z0-9.-]+");

    private final SSLEngine engine;

    /** Encrypted bytes from the channel. The buffer is kept ready for writing into. */
    private ByteBuffer received;

    /** Encrypted bytes for the channel. The buffer is kept ready for reading from. */
    private ByteBuffer unsent;

    /** Prepares a connection that checks the server's certificate against its name. */
    TlsLayer(SSLContext context, HostAndPort server) {
        engine = context.createSSLEngine(server.bareHost(), server.port());
        engine.setUseClientMode(true);
        SSLParameters parameters = engine.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        if (DNS_NAME.matcher(server.bareHost()).matches()) {
            parameters.setServerNames(List.of(new SNIHostName(server.bareHost())));
        }
        engine.setSSLParameters(parameters);
        received = ByteBuffer.allocate(packetSize());
        unsent = ByteBuffer.allocate(packetSize()).flip();
    }

    private int packetSize() {
        return engine.getSession().getPacketBufferSize();
    }

    /** Writes what the handshake needs and as much of the data as it allows, until the channel is full. */
    void write(SocketChannel channel, ByteBuffer data) throws IOException {
        while (true) {
            if (unsent.hasRemaining()) {
                channel.write(unsent);
                if (unsent.hasRemaining()) {
                    return;
                }
            }
            if (unsent.capacity() < packetSize()) {
                unsent = ByteBuffer.allocate(packetSize());
            }
            SSLEngineResult result;
            try {
                result = engine.wrap(data, unsent.clear());
            } finally {
                unsent.flip();
            }
            if (!runTasks() && result.bytesProduced() == 0) {
                return;
            }
        }
    }

    /** Whether encrypted bytes wait for room in the channel. */
    boolean hasUnsent() {
        return unsent.hasRemaining();
    }

    /** Takes what the channel has, and returns how many bytes that was, or -1 at its end. */
    int fill(SocketChannel channel) throws IOException {
        if (!received.hasRemaining() && received.capacity() < packetSize()) {
            received = ByteBuffer.allocate(packetSize()).put(received.flip());
        }
        return channel.read(received);
    }

    /**
     * Decrypts the next record, and returns false if more input is needed. Check {@link #needsWrite()} after each call.
     *
     * @param target has room for any record
     */
    boolean decrypt(ByteBuffer target) throws IOException {
        SSLEngineResult result;
        try {
            result = engine.unwrap(received.flip(), target);
        } finally {
            received.compact();
        }
        if (result.getStatus() == SSLEngineResult.Status.CLOSED) {
            throw new EOFException("the server closed the connection");
        }
        if (result.getStatus() == SSLEngineResult.Status.BUFFER_OVERFLOW) {
            throw new SSLException("a record is too large");
        }
        return runTasks() || result.bytesConsumed() > 0;
    }

    boolean needsWrite() {
        return engine.getHandshakeStatus() == SSLEngineResult.HandshakeStatus.NEED_WRAP;
    }

    /** Makes the next write send TLS's close notification. */
    void closeOutbound() {
        engine.closeOutbound();
    }

    private boolean runTasks() {
        boolean ran = false;
        for (Runnable task = engine.getDelegatedTask(); task != null; task = engine.getDelegatedTask()) {
            task.run();
            ran = true;
        }
        return ran;
    }
}
