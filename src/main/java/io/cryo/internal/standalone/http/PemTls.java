package io.cryo.internal.standalone.http;

import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.util.Log;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.pkcs.RSAPrivateKey;
import org.bouncycastle.asn1.sec.ECPrivateKey;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;

/**
 * TLS from the PEM files that {@code cryo.ssl.key} and {@code cryo.ssl.cert} name, which may be one file.
 *
 * @param own the server's certificate, among those of the file
 */
record PemTls(PemFile keyFile, PemFile certFile, X509Certificate own, SSLContext context) {
    private static final Log LOG = Log.of(PemTls.class);
    private static final String KEY = "cryo.ssl.key";
    private static final String CERT = "cryo.ssl.cert";
    private static final char[] NO_PASSWORD = {};

    private static final Map<ASN1ObjectIdentifier, String> KEY_ALGORITHMS = Map.of(
            PKCSObjectIdentifiers.rsaEncryption,
            "RSA",
            X9ObjectIdentifiers.id_ecPublicKey,
            "EC",
            new ASN1ObjectIdentifier("1.3.101.112"),
            "Ed25519");

    static Optional<PemTls> configured(Settings settings) {
        Optional<PemFile> keyFile = PemFile.ifSet(settings, KEY);
        Optional<PemFile> certFile = PemFile.ifSet(settings, CERT);
        if (keyFile.isPresent() != certFile.isPresent()) {
            throw new SettingException("Missing setting " + (keyFile.isPresent() ? CERT : KEY) + ": TLS needs both "
                    + KEY + " and " + CERT);
        }
        Optional<PemTls> tls = keyFile.flatMap(key -> certFile.map(cert -> of(key, cert)));
        tls.filter(found -> !found.isValidNow())
                .ifPresent(found -> LOG.warn("Clients will refuse the certificate in "
                        + found.certFile().path() + ": " + found.validity()));
        return tls;
    }

    boolean isValidNow() {
        try {
            own.checkValidity();
            return true;
        } catch (CertificateException outOfDate) {
            return false;
        }
    }

    String validity() {
        return "it is valid from " + own.getNotBefore().toInstant() + " to "
                + own.getNotAfter().toInstant();
    }

    static PemTls of(PemFile keyFile, PemFile certFile) {
        PrivateKey key = privateKey(keyFile);
        List<X509Certificate> certificates = certFile.certificates();
        X509Certificate own = certificates.stream()
                .filter(certificate -> belongTogether(key, certificate))
                .findFirst()
                .orElseThrow(() -> keyFile.wrong("the key of the certificate for "
                        + certificates.get(0).getSubjectX500Principal() + " in " + certFile.path()
                        + ", but it does not match"));
        try {
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            store.setKeyEntry("server", key, NO_PASSWORD, chain(own, certificates));
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(store, NO_PASSWORD);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), null, null);
            return new PemTls(keyFile, certFile, own, context);
        } catch (GeneralSecurityException | IOException unusable) {
            throw certFile.wrong("a certificate that TLS can use, but: " + unusable.getMessage());
        }
    }

    /** The server's own certificate, then each one's issuer, in whatever order the file has them. */
    private static X509Certificate[] chain(X509Certificate own, List<X509Certificate> all) {
        List<X509Certificate> chain = new ArrayList<>(List.of(own));
        for (int i = 0; i < chain.size(); i++) {
            X509Certificate issued = chain.get(i);
            all.stream()
                    .filter(other -> other.getSubjectX500Principal().equals(issued.getIssuerX500Principal()))
                    .filter(issuer -> !chain.contains(issuer))
                    .findFirst()
                    .ifPresent(chain::add);
        }
        all.stream().filter(other -> !chain.contains(other)).forEachOrdered(chain::add);
        return chain.toArray(X509Certificate[]::new);
    }

    private static PrivateKey privateKey(PemFile file) {
        PemFile.Block block = file.blocks().stream()
                .filter(candidate -> candidate.label().endsWith("PRIVATE KEY"))
                .findFirst()
                .orElseThrow(() -> file.wrong(
                        "a private key, but it holds a " + file.blocks().get(0).label()));
        try {
            PrivateKeyInfo info = asPkcs8(block, file);
            String algorithm = KEY_ALGORITHMS.get(info.getPrivateKeyAlgorithm().getAlgorithm());
            if (algorithm == null) {
                throw file.wrong("an RSA, EC or Ed25519 key, but it is of another kind");
            }
            return KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(info.getEncoded()));
        } catch (SettingException named) {
            throw named;
        } catch (GeneralSecurityException | IOException | RuntimeException damaged) {
            throw file.wrong("a private key, but its " + block.label() + " is damaged or of an unsupported curve");
        }
    }

    private static PrivateKeyInfo asPkcs8(PemFile.Block block, PemFile file) throws IOException {
        return switch (block.label()) {
            case "PRIVATE KEY" -> PrivateKeyInfo.getInstance(block.der());
            case "RSA PRIVATE KEY" ->
                new PrivateKeyInfo(
                        new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE),
                        RSAPrivateKey.getInstance(block.der()));
            case "EC PRIVATE KEY" -> {
                ECPrivateKey key = ECPrivateKey.getInstance(block.der());
                yield new PrivateKeyInfo(
                        new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, key.getParametersObject()), key);
            }
            default -> throw file.wrong("a PKCS#1, SEC1 or PKCS#8 key, but it holds a " + block.label());
        };
    }

    private static boolean belongTogether(PrivateKey key, X509Certificate certificate) {
        try {
            Signature signature = Signature.getInstance(
                    switch (key.getAlgorithm()) {
                        case "RSA" -> "SHA256withRSA";
                        case "EC" -> "SHA256withECDSA";
                        default -> key.getAlgorithm();
                    });
            signature.initSign(key);
            signature.update((byte) 1);
            byte[] signed = signature.sign();
            signature.initVerify(certificate.getPublicKey());
            signature.update((byte) 1);
            return signature.verify(signed);
        } catch (GeneralSecurityException otherKind) {
            return false;
        }
    }
}
