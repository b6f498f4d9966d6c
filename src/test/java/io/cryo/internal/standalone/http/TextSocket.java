package io.cryo.internal.standalone.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;

/** A socket on which a test writes HTTP and frames by hand. Every read is bounded in time. */
public final class TextSocket implements AutoCloseable {
    private final Socket socket = new Socket();
    private final DataInputStream input;

    public TextSocket(int port) throws IOException {
        socket.setReceiveBufferSize(16 << 10);
        socket.setSoTimeout(30_000);
        socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
        input = new DataInputStream(socket.getInputStream());
    }

    /** Sends a request's head: its line, a host, and the headers given. */
    public TextSocket ask(String line, String... headers) throws IOException {
        StringBuilder head = new StringBuilder(line + "\r\nHost: localhost\r\n");
        for (String header : headers) {
            head.append(header).append("\r\n");
        }
        return send(head + "\r\n");
    }

    TextSocket upgrade(String path, String version) throws IOException {
        return ask(
                "GET " + path + " HTTP/1.1",
                "Upgrade: WebSocket",
                "Connection: keep-alive, Upgrade",
                "Sec-WebSocket-Extensions: permessage-deflate",
                "Sec-WebSocket-Version: " + version,
                "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==");
    }

    TextSocket send(String text) throws IOException {
        return send(text.getBytes(ISO_8859_1));
    }

    TextSocket send(byte[] bytes) throws IOException {
        socket.getOutputStream().write(bytes);
        return this;
    }

    /** Says that nothing more will be sent, and goes on reading. */
    TextSocket halfClose() throws IOException {
        socket.shutdownOutput();
        return this;
    }

    public String head() throws IOException {
        StringBuilder head = new StringBuilder();
        while (head.indexOf("\r\n\r\n") < 0) {
            head.append((char) input.readUnsignedByte());
        }
        return head.toString();
    }

    String read(int bytes) throws IOException {
        return new String(input.readNBytes(bytes), ISO_8859_1);
    }

    /** Everything up to the server's close. */
    public String rest() throws IOException {
        return new String(input.readAllBytes(), ISO_8859_1);
    }

    /** The code of the next frame, which must be a close. */
    int closeCode() throws IOException {
        if (input.readUnsignedByte() != 0x88) {
            throw new AssertionError("Not a close frame");
        }
        input.readByte();
        return input.readUnsignedShort();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
