package io.cryo.internal.broker;

import java.security.SecureRandom;
import java.util.Base64;

/** Makes random ids whose characters are safe in keys, URLs and event ids. */
public final class RandomIds {
    private static final SecureRandom RANDOM = new SecureRandom();

    private RandomIds() {}

    /** A new id of twelve characters, which hold 72 random bits. */
    public static String next() {
        byte[] bits = new byte[9];
        RANDOM.nextBytes(bits);
        return Base64.getUrlEncoder().encodeToString(bits);
    }
}
