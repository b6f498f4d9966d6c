package io.cryo.runtimes;

import static io.cryo.internal.transport.rfc6455.ClientFrames.deflated;
import static io.cryo.internal.transport.rfc6455.ClientFrames.frame;
import static io.cryo.internal.transport.rfc6455.ClientFrames.inflated;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.Payload;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.util.UUID;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What {@code cryo.compression=true} does on each runtime and transport. */
@OnEveryRuntime
@Tag("wide")
class CompressionIT {
    private static final String TEXT = "compress me ".repeat(1000);
    private static final int COMPRESSED_BINARY = 0xC2;

    @Test
    void compressesOrSaysAtTheStartWhyNot(Server server) throws IOException {
        Application application = Application.named("compressed")
                .with(Echo.class)
                .setting("cryo.auth.tokens", "token")
                .setting("cryo.compression", true);
        try (Deployed app = server.deploy(application);
                Socket socket = new Socket(Jvm.LOOPBACK, app.port())) {
            socket.setSoTimeout(60_000);
            DataInputStream input = new DataInputStream(socket.getInputStream());
            UUID sid = UUID.randomUUID();
            String head = upgrade(app, sid, socket, input);

            assertThat(head).startsWith("HTTP/1.1 101");
            if (Platform.usesContainerTransport() && !Platform.is(Platform.STANDALONE)) {
                assertThat(head).doesNotContain("permessage-deflate");
                assertThat(app.log()).contains("cryo.compression has no effect", "cryo.transport=direct");
                return;
            }
            assertThat(head).contains("permessage-deflate; server_no_context_takeover; client_no_context_takeover");
            assertThat(app.log()).doesNotContain("cryo.compression has no effect");
            byte[] message = new Cryo2Codec(sid)
                    .encode(new Frame.Data(1, Payload.text(TEXT)))
                    .joined();
            socket.getOutputStream().write(frame(COMPRESSED_BINARY, deflated(message, 6)));
            assertThat(new String(inflated(nextCompressed(input)), ISO_8859_1)).endsWith(TEXT);
        }
    }

    private static String upgrade(Deployed app, UUID sid, Socket socket, DataInputStream input) throws IOException {
        String request = "GET " + app.contextRoot() + "/cryo?authorization=Bearer+token&x-cryo-sid=" + sid
                + " HTTP/1.1\r\nHost: " + Jvm.LOOPBACK + ":" + app.port()
                + "\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
                + "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"
                + "Sec-WebSocket-Extensions: permessage-deflate; client_max_window_bits\r\n\r\n";
        socket.getOutputStream().write(request.getBytes(ISO_8859_1));
        StringBuilder head = new StringBuilder();
        while (head.indexOf("\r\n\r\n") < 0) {
            head.append((char) input.readUnsignedByte());
        }
        return head.toString();
    }

    /** Skips the small frames, such as the acknowledgement, and returns the first compressed payload. */
    private static byte[] nextCompressed(DataInputStream input) throws IOException {
        while (true) {
            int firstByte = input.readUnsignedByte();
            int length = input.readUnsignedByte();
            byte[] payload = input.readNBytes(length == 126 ? input.readUnsignedShort() : length);
            if (firstByte == COMPRESSED_BINARY) {
                return payload;
            }
        }
    }
}
