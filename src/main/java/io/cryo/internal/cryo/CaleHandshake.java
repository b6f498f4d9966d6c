package io.cryo.internal.cryo;

import io.cryo.internal.cryo.cale.CaleCipher;
import io.cryo.internal.cryo.cale.CaleKeyPair;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The server's side of the CALE handshake: SERVER_HELLO and CLIENT_HELLO exchange public keys, and then each side sends
 * HANDSHAKE_DONE. Not thread-safe.
 */
final class CaleHandshake {

    private static final int MAX_EARLY_FRAMES = 64;
    static final int MAX_EARLY_BYTES = 16 << 10;

    private final CaleKeyPair keys = CaleKeyPair.generate();
    private final boolean plaintextForbidden;
    private final List<Frame> early = new ArrayList<>();
    private long earlyBytes;
    private @Nullable CaleCipher cipher;

    CaleHandshake(boolean plaintextForbidden) {
        this.plaintextForbidden = plaintextForbidden;
    }

    Frame hello() {
        return new Frame.ServerHello(0, keys.publicKey());
    }

    /** Takes the client's next frame, and returns the cipher if that frame completes the handshake. */
    Optional<CaleCipher> onFrame(Frame frame, Consumer<Frame> reply) throws BadFrameException {
        if (frame instanceof Frame.ClientHello hello && cipher == null) {
            cipher = keys.serverCipher(hello.publicKey());
            reply.accept(new Frame.HandshakeDone(hello.ack()));
        } else if (frame instanceof Frame.HandshakeDone && cipher != null) {
            return Optional.of(cipher);
        } else if (frame instanceof Frame.Data data) {
            holdEarly(data);
        } else {
            throw new BadFrameException("a frame came out of turn in the CALE handshake");
        }
        return Optional.empty();
    }

    /**
     * Keeps a message for after the handshake. A client sends such unencrypted messages if its application does not
     * wait for the connection to be secured.
     */
    private void holdEarly(Frame.Data data) throws BadFrameException {
        if (plaintextForbidden) {
            throw new BadFrameException("CALE is required, and a message came before the handshake was done");
        }
        earlyBytes += data.payload().size();
        if (early.size() == MAX_EARLY_FRAMES || earlyBytes > MAX_EARLY_BYTES) {
            throw new BadFrameException("too much was sent before the CALE handshake was done");
        }
        early.add(data);
    }

    /** The messages that came before the handshake was done, to be acknowledged and delivered after it. */
    List<Frame> earlyFrames() {
        return early;
    }
}
