package io.cryo.internal.cryo.cale;

import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.cryo.frame.BadFrameException;
import java.math.BigInteger;
import java.security.SecureRandom;
import java.util.Arrays;
import org.bouncycastle.crypto.agreement.ECDHBasicAgreement;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.params.ECDomainParameters;
import org.bouncycastle.crypto.params.ECPrivateKeyParameters;
import org.bouncycastle.crypto.params.ECPublicKeyParameters;
import org.bouncycastle.math.ec.FixedPointCombMultiplier;
import org.bouncycastle.util.BigIntegers;

/**
 * One connection's P-256 key pair, from which its {@link CaleCipher} is derived. It uses BouncyCastle's low-level API,
 * so that no security provider has to be registered in the JVM.
 */
public final class CaleKeyPair {
    private static final ECDomainParameters P256 = new ECDomainParameters(CustomNamedCurves.getByName("secp256r1"));
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final int COORDINATE_BYTES = 32;
    private static final int UNCOMPRESSED = 4;
    private static final int KEY_BYTES = 16;

    private final ECPrivateKeyParameters privateKey;

    CaleKeyPair(BigInteger scalar) {
        privateKey = new ECPrivateKeyParameters(scalar, P256);
    }

    public static CaleKeyPair generate() {
        return new CaleKeyPair(
                BigIntegers.createRandomInRange(BigInteger.ONE, P256.getN().subtract(BigInteger.ONE), RANDOM));
    }

    public byte[] publicKey() {
        return new FixedPointCombMultiplier()
                .multiply(P256.getG(), privateKey.getD())
                .getEncoded(false);
    }

    public CaleCipher serverCipher(byte[] clientKey) throws BadFrameException {
        byte[] keys = SecretDigest.sha256(sharedSecret(clientKey));
        return new CaleCipher(half(keys, 0), half(keys, 1));
    }

    public CaleCipher clientCipher(byte[] serverKey) throws BadFrameException {
        byte[] keys = SecretDigest.sha256(sharedSecret(serverKey));
        return new CaleCipher(half(keys, 1), half(keys, 0));
    }

    private static byte[] half(byte[] keys, int index) {
        return Arrays.copyOfRange(keys, index * KEY_BYTES, (index + 1) * KEY_BYTES);
    }

    byte[] sharedSecret(byte[] peerKey) throws BadFrameException {
        if (peerKey.length != 1 + 2 * COORDINATE_BYTES || peerKey[0] != UNCOMPRESSED) {
            throw new BadFrameException("a CALE public key must be an uncompressed point of 65 bytes");
        }
        try {
            ECDHBasicAgreement agreement = new ECDHBasicAgreement();
            agreement.init(privateKey);
            BigInteger x = agreement.calculateAgreement(
                    new ECPublicKeyParameters(P256.getCurve().decodePoint(peerKey), P256));
            return BigIntegers.asUnsignedByteArray(COORDINATE_BYTES, x);
        } catch (IllegalArgumentException offTheCurve) {
            throw new BadFrameException("the CALE public key is not a point on P-256");
        }
    }
}
