package io.cryo.support;

import io.cryo.Protocol;
import io.cryo.internal.cryo.cale.CaleCipher;
import io.cryo.internal.cryo.cale.CaleKeyPair;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Cryo3Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.FrameCodec;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.UUID;

/**
 * The base of the test clients that send and read single Cryo frames. It does nothing by itself, such as answering
 * pings in the background. A subclass supplies the connection.
 */
public abstract class CryoWire {
    /** A session id in one dialect. */
    public record Sid(Protocol protocol, UUID random) {
        public static Sid fresh(Protocol protocol) {
            return new Sid(protocol, UUID.randomUUID());
        }

        public String text() {
            return protocol == Protocol.CRYO_2
                    ? random.toString()
                    : Long.toUnsignedString(random.getLeastSignificantBits());
        }

        /** The query of an upgrade request, without its question mark. */
        public String query(String token) {
            return "authorization=Bearer+" + URLEncoder.encode(token, StandardCharsets.UTF_8)
                    + (protocol == Protocol.CAMP ? "&x-CAMP-sid=" : "&x-cryo-sid=") + text();
        }

        public FrameCodec codec() {
            return protocol == Protocol.CRYO_2
                    ? new Cryo2Codec(random)
                    : new Cryo3Codec(random.getLeastSignificantBits(), protocol == Protocol.CAMP);
        }
    }

    private final Sid sid;
    private CaleCipher cipher;
    private int nextNumber = 1;

    protected CryoWire(Sid sid) {
        this.sid = sid;
    }

    /** Sends one binary WebSocket message as it is. */
    public abstract void sendRaw(byte[] message);

    /** The server's next binary WebSocket message; fails the test if there is none. */
    public abstract byte[] nextRaw();

    public final Sid sid() {
        return sid;
    }

    /** The bytes of a frame, encrypted if the handshake is done. */
    public final byte[] bytesOf(Frame frame) {
        WireMessage plain = sid.codec().encode(frame);
        return (cipher == null ? plain : cipher.encrypt(plain)).joined();
    }

    public final Frame frameOf(byte[] message) {
        try {
            ByteBuffer bytes = ByteBuffer.wrap(message);
            return sid.codec().decode(cipher == null ? bytes : cipher.decrypt(bytes));
        } catch (BadFrameException bad) {
            throw new AssertionError("The server sent a bad frame", bad);
        }
    }

    public final void send(Frame frame) {
        sendRaw(bytesOf(frame));
    }

    /** Returns the frame's ack number. */
    public final int sendText(String text) {
        return sendData(Payload.text(text));
    }

    public final int sendBinary(byte[] data) {
        return sendData(Payload.binary(data));
    }

    private int sendData(Payload payload) {
        int number = nextNumber++;
        send(new Frame.Data(number, payload));
        return number;
    }

    public final Frame next() {
        return frameOf(nextRaw());
    }

    /** The next frame, which must be of that type. */
    public final <F extends Frame> F next(Class<F> type) {
        Frame frame = next();
        if (!type.isInstance(frame)) {
            throw new AssertionError("Expected " + type.getSimpleName() + " but got " + frame);
        }
        return type.cast(frame);
    }

    /** Acknowledges and returns the next message, answering pings and passing over acknowledgements and openings. */
    public final Payload nextMessage() {
        while (true) {
            Frame frame = next();
            if (frame instanceof Frame.Data data) {
                send(new Frame.Ack(data.ack()));
                return data.payload();
            } else if (frame instanceof Frame.Ping ping) {
                send(new Frame.Pong(ping.ack()));
            } else if (!(frame instanceof Frame.Ack || frame instanceof Frame.EndpointInfo)) {
                throw new AssertionError("Expected a message but got " + frame);
            }
        }
    }

    public final String nextText() {
        return nextMessage().asText();
    }

    /** Performs the four steps of the CALE handshake, after which frames are encrypted. */
    public final void secure() {
        CaleCipher agreed = secureExceptLastStep();
        finishSecuring(agreed);
    }

    public final CaleCipher secureExceptLastStep() {
        CaleKeyPair keys = CaleKeyPair.generate();
        byte[] serverKey = next(Frame.ServerHello.class).publicKey();
        send(new Frame.ClientHello(0, keys.publicKey()));
        next(Frame.HandshakeDone.class);
        try {
            return keys.clientCipher(serverKey);
        } catch (BadFrameException bad) {
            throw new AssertionError("The server sent a bad key", bad);
        }
    }

    public final void finishSecuring(CaleCipher agreed) {
        send(new Frame.HandshakeDone(0));
        cipher = agreed;
    }
}
