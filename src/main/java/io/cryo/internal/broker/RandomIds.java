package io.cryo.internal.broker;

import java.security.SecureRandom;
import java.util.Base64;

/** Random words that are safe in keys, URLs and event ids. */
public final class RandomIds {
    private static final SecureRandom RANDOM = new SecureRandom();

    private RandomIds() {}

    /** 72 bits in twelve characters. */
    public static String next() {
        byte[] bits = new byte[9];
        RANDOM.nextBytes(bits);
        return Base64.getUrlEncoder().encodeToString(bits);
    }
}
