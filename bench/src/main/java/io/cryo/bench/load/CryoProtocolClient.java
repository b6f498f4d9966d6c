package io.cryo.bench.load;

import io.cryo.internal.cryo.cale.CaleCipher;
import io.cryo.internal.cryo.cale.CaleKeyPair;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A Cryo 2 client. It acknowledges every message, and expects an ACK for each of its own, in order. */
abstract class CryoProtocolClient extends WebSocketClient {
    private final Cryo2Codec codec;
    private final boolean wantsCale;
    private @Nullable CaleCipher pendingCipher;
    private @Nullable CaleCipher cipher;
    private boolean open;
    private int sent;
    private int acknowledged;

    CryoProtocolClient(Destination destination, boolean cale) {
        this(destination, cale, UUID.randomUUID());
    }

    private CryoProtocolClient(Destination destination, boolean cale, UUID sid) {
        super(
                destination,
                "?authorization=Bearer+" + URLEncoder.encode(destination.token(), StandardCharsets.UTF_8)
                        + "&x-cryo-sid=" + sid + (cale ? "&cale=true" : ""));
        codec = new Cryo2Codec(sid);
        wantsCale = cale;
    }

    abstract void onData(byte[] data) throws IOException;

    @Override
    void onOpen() {
        open = !wantsCale;
    }

    @Override
    boolean isReady() {
        return open;
    }

    final boolean isAllAcknowledged() {
        return acknowledged == sent;
    }

    final void sendData(Payload payload) {
        send(new Frame.Data(++sent, payload));
    }

    private void send(Frame frame) {
        WireMessage plain = codec.encode(frame);
        send(BINARY, (cipher == null ? plain : cipher.encrypt(plain)).joined());
    }

    @Override
    final void onMessage(ByteBuffer message) throws IOException {
        try {
            onFrame(codec.decode(cipher == null ? message : cipher.decrypt(message)));
        } catch (BadFrameException bad) {
            throw new IOException(bad);
        }
    }

    private void onFrame(Frame frame) throws IOException, BadFrameException {
        if (frame instanceof Frame.Data data) {
            send(new Frame.Ack(data.ack()));
            onData(data.payload().bytes());
        } else if (frame instanceof Frame.Ack ack && ack.ack() == acknowledged + 1) {
            acknowledged++;
        } else if (frame instanceof Frame.Ping ping) {
            send(new Frame.Pong(ping.ack()));
        } else if (frame instanceof Frame.ServerHello hello && wantsCale) {
            CaleKeyPair keys = CaleKeyPair.generate();
            pendingCipher = keys.clientCipher(hello.publicKey());
            send(new Frame.ClientHello(0, keys.publicKey()));
        } else if (frame instanceof Frame.HandshakeDone) {
            send(new Frame.HandshakeDone(0));
            cipher = pendingCipher;
            open = true;
        } else {
            throw new IOException("Unexpected " + frame);
        }
    }
}
