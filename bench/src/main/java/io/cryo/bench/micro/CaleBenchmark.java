package io.cryo.bench.micro;

import io.cryo.internal.cryo.cale.CaleCipher;
import io.cryo.internal.cryo.cale.CaleKeyPair;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.concurrent.TimeUnit;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.crypto.InvalidCipherTextException;
import org.bouncycastle.crypto.engines.AESEngine;
import org.bouncycastle.crypto.modes.GCMBlockCipher;
import org.bouncycastle.crypto.modes.GCMModeCipher;
import org.bouncycastle.crypto.params.AEADParameters;
import org.bouncycastle.crypto.params.KeyParameter;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Encrypting one frame with each library's AES-128-GCM under a key that is kept, and CALE there and back. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class CaleBenchmark {
    private static final int TAG_BITS = 128;

    @Param({"85", "4096"})
    int bytes;

    private final SecretKeySpec key = new SecretKeySpec(new byte[16], "AES");
    private final ByteBuffer nonce = ByteBuffer.allocate(12);
    private final Cipher jdk;
    private final GCMModeCipher bouncyCastle = GCMBlockCipher.newInstance(AESEngine.newInstance());
    private final CaleCipher sender;
    private final CaleCipher receiver;
    private byte[] frame = {};

    public CaleBenchmark() {
        bouncyCastle.init(true, new AEADParameters(new KeyParameter(key.getEncoded()), TAG_BITS, nextNonce()));
        CaleKeyPair server = CaleKeyPair.generate();
        CaleKeyPair client = CaleKeyPair.generate();
        try {
            jdk = Cipher.getInstance("AES/GCM/NoPadding");
            sender = server.serverCipher(client.publicKey());
            receiver = client.clientCipher(server.publicKey());
        } catch (GeneralSecurityException | BadFrameException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    @Setup
    public void makeFrame() {
        frame = new byte[bytes];
    }

    private byte[] nextNonce() {
        return nonce.putLong(4, nonce.getLong(4) + 1).array();
    }

    @Benchmark
    public byte[] encryptWithJdk() throws GeneralSecurityException {
        jdk.init(Cipher.ENCRYPT_MODE, key, new GCMParameterSpec(TAG_BITS, nextNonce()));
        return jdk.doFinal(frame);
    }

    @Benchmark
    public byte[] encryptWithBouncyCastle() throws InvalidCipherTextException {
        bouncyCastle.init(true, new AEADParameters(null, TAG_BITS, nextNonce()));
        byte[] sealed = new byte[bytes + TAG_BITS / Byte.SIZE];
        bouncyCastle.doFinal(sealed, bouncyCastle.processBytes(frame, 0, bytes, sealed, 0));
        return sealed;
    }

    @Benchmark
    public ByteBuffer encryptAndDecrypt() throws BadFrameException {
        return receiver.decrypt(ByteBuffer.wrap(
                sender.encrypt(WireMessage.of(Payload.binary(frame))).joined()));
    }
}
