package io.cryo.internal.cryo.cale;

import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Encrypts and decrypts whole frames for CALE, with AES-128-GCM. A message is a 12-byte IV, which ends in a counter,
 * then the ciphertext and the tag. One thread at a time may encrypt, and one may decrypt.
 */
public final class CaleCipher {
    private static final int IV_BYTES = 12;
    private static final int COUNTER_OFFSET = 8;
    private static final int TAG_BYTES = 16;

    /** What encryption adds to a frame's size. */
    public static final int OVERHEAD = IV_BYTES + TAG_BYTES;

    private static final int SHORTEST_MESSAGE = 49;
    private static final long LAST_COUNTER = 0xFFFFFFFFL;
    // Existing peers look at the byte at this offset, and take the message for plaintext if it could be a frame type.
    private static final int PEEKED_OFFSET = 20;
    private static final int HIGHEST_TYPE = 7;

    private final SecretKeySpec sendKey;
    private final SecretKeySpec receiveKey;
    private final Cipher encryptor = newCipher();
    private final Cipher decryptor = newCipher();
    private final ReplayWindow seen = new ReplayWindow();
    private long nextCounter;

    CaleCipher(byte[] sendKey, byte[] receiveKey) {
        this.sendKey = new SecretKeySpec(sendKey, "AES");
        this.receiveKey = new SecretKeySpec(receiveKey, "AES");
    }

    private static Cipher newCipher() {
        try {
            return Cipher.getInstance("AES/GCM/NoPadding");
        } catch (GeneralSecurityException everyJvmHasIt) {
            throw new IllegalStateException(everyJvmHasIt);
        }
    }

    void skipTo(long counter) {
        nextCounter = counter;
    }

    /**
     * Encrypts a frame, skipping any counter whose result existing peers would mistake for plaintext. The byte that
     * they look at encrypts a part of the session id, so the skipped counters reveal nothing about a message.
     *
     * @throws IllegalStateException once the counters are used up
     */
    public WireMessage encrypt(WireMessage frame) {
        byte[] plain = frame.joined();
        while (nextCounter <= LAST_COUNTER) {
            byte[] message = encrypt(plain, nextCounter++);
            if (Byte.toUnsignedInt(message[PEEKED_OFFSET]) > HIGHEST_TYPE) {
                return WireMessage.of(Payload.binary(message));
            }
        }
        throw new IllegalStateException("The connection has used all of its CALE counters");
    }

    byte[] encrypt(byte[] plain, long counter) {
        byte[] message = new byte[IV_BYTES + plain.length + TAG_BYTES];
        ByteBuffer.wrap(message).putInt(COUNTER_OFFSET, (int) counter);
        try {
            encryptor.init(Cipher.ENCRYPT_MODE, sendKey, parameters(message));
            encryptor.doFinal(plain, 0, plain.length, message, IV_BYTES);
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
        return message;
    }

    /**
     * Consumes the buffer and returns the decrypted frame. Throws if the message is forged, unencrypted or replayed.
     */
    public ByteBuffer decrypt(ByteBuffer in) throws BadFrameException {
        if (in.remaining() < SHORTEST_MESSAGE || in.getLong(in.position()) != 0) {
            throw undecryptable();
        }
        long counter = Integer.toUnsignedLong(in.getInt(in.position() + COUNTER_OFFSET));
        byte[] message = new byte[in.remaining()];
        in.get(message);
        byte[] plain;
        try {
            decryptor.init(Cipher.DECRYPT_MODE, receiveKey, parameters(message));
            plain = decryptor.doFinal(message, IV_BYTES, message.length - IV_BYTES);
        } catch (AEADBadTagException forged) {
            throw undecryptable();
        } catch (GeneralSecurityException impossible) {
            throw new IllegalStateException(impossible);
        }
        if (!seen.add(counter)) {
            throw new BadFrameException("an encrypted frame was replayed");
        }
        return ByteBuffer.wrap(plain);
    }

    private static GCMParameterSpec parameters(byte[] message) {
        return new GCMParameterSpec(TAG_BYTES * Byte.SIZE, message, 0, IV_BYTES);
    }

    private static BadFrameException undecryptable() {
        return new BadFrameException("a frame on an encrypted session could not be decrypted");
    }
}
