package io.cryo.internal.broker;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;

/** Hashes a list of texts into a short key that is safe to store, and that no other list has. */
public final class Digest {
    private Digest() {}

    /** SHA-256 over each part's length and UTF-16 units. UTF-8 would give different lone surrogates the same bytes. */
    public static String of(String... parts) {
        MessageDigest sha;
        try {
            sha = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException(impossible);
        }
        for (String part : parts) {
            ByteBuffer units = ByteBuffer.allocate(Integer.BYTES + part.length() * Character.BYTES);
            units.putInt(part.length()).asCharBuffer().put(part);
            sha.update(units.array());
        }
        return Base64.getUrlEncoder().withoutPadding().encodeToString(sha.digest());
    }
}
