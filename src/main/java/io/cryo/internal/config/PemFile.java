package io.cryo.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.X509EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.Certificate;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;

/** A PEM file that a setting names, read as people save it: any line ends, indentation or byte-order mark. */
public record PemFile(String key, String path, List<Block> blocks) {
    private static final Pattern BLOCK =
            Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);

    /** The names of the key algorithms, by their object identifiers. */
    private static final Map<String, String> KEY_KINDS =
            Map.of("1.2.840.113549.1.1.1", "RSA", "1.3.101.112", "EdDSA", "1.3.101.113", "EdDSA");

    /** One {@code BEGIN label} section. */
    public record Block(String label, byte[] der) {}

    public static Optional<PemFile> ifSet(Settings settings, String key) {
        return settings.text(key).map(path -> read(key, path));
    }

    public static PemFile read(String key, String path) {
        if (path.contains("-----BEGIN")) {
            throw new SettingException("Wrong setting " + key + ": expected the path of a PEM file, not its content");
        }
        return parse(key, path, new PemFile(key, path, List.of()).text());
    }

    /** Parses PEM text that the caller has fetched. The setting's key and the path serve only for error messages. */
    public static PemFile parse(String key, String path, String text) {
        PemFile file = new PemFile(key, path, new ArrayList<>());
        // PEM is ASCII, so dropping the zero bytes also reads UTF-16.
        Matcher block = BLOCK.matcher(text.replace("\0", ""));
        while (block.find()) {
            if (block.group(1).contains("ENCRYPTED") || block.group(2).contains("Proc-Type:")) {
                throw file.wrong("a key without a password; remove it with openssl pkey");
            }
            try {
                file.blocks.add(new Block(
                        block.group(1),
                        Base64.getDecoder().decode(block.group(2).replaceAll("\\s", ""))));
            } catch (IllegalArgumentException damaged) {
                throw file.wrong("a PEM file, but its " + block.group(1) + " is not valid Base64");
            }
        }
        if (file.blocks.isEmpty()) {
            throw file.wrong("a PEM file, but it has no complete BEGIN and END section");
        }
        return file;
    }

    private String text() {
        try {
            return Files.readString(Path.of(path), ISO_8859_1);
        } catch (NoSuchFileException missing) {
            throw wrong("a PEM file, but there is none at " + Path.of(path).toAbsolutePath());
        } catch (IOException | InvalidPathException unreadable) {
            throw wrong("a PEM file, but it cannot be read: " + unreadable);
        }
    }

    /** Returns the exception that says that this file does not hold what was expected. */
    public SettingException wrong(String expected) {
        return new SettingException(key, path, expected);
    }

    /** Every certificate, in the file's order; at least one. */
    public List<X509Certificate> certificates() {
        List<X509Certificate> certificates = new ArrayList<>();
        try {
            for (Block block : blocks) {
                if (block.label().equals("CERTIFICATE")) {
                    certificates.add((X509Certificate) CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream(block.der())));
                }
            }
        } catch (GeneralSecurityException damaged) {
            throw wrong("a certificate, but it is damaged: " + damaged.getMessage());
        }
        if (certificates.isEmpty()) {
            throw wrong("a certificate, but it holds a " + blocks.get(0).label());
        }
        return certificates;
    }

    /** The first RSA, EC or EdDSA public key, bare or in a certificate. */
    public PublicKey publicKey() {
        try {
            for (Block block : blocks) {
                Optional<SubjectPublicKeyInfo> found = publicKeyIn(block);
                if (found.isPresent()) {
                    String kind = KEY_KINDS.getOrDefault(
                            found.get().getAlgorithm().getAlgorithm().getId(), "EC");
                    return KeyFactory.getInstance(kind)
                            .generatePublic(new X509EncodedKeySpec(found.get().getEncoded()));
                }
            }
        } catch (GeneralSecurityException | IOException | RuntimeException unusable) {
            // The ASN.1 reader reports damaged input with unchecked exceptions of many kinds.
            throw wrong("an RSA, EC or EdDSA public key, but: " + unusable.getMessage());
        }
        throw wrong(
                "a public key or a certificate, but it holds a " + blocks.get(0).label());
    }

    private static Optional<SubjectPublicKeyInfo> publicKeyIn(Block block) {
        return switch (block.label()) {
            case "PUBLIC KEY" -> Optional.of(SubjectPublicKeyInfo.getInstance(block.der()));
            case "CERTIFICATE" ->
                Optional.of(Certificate.getInstance(block.der()).getSubjectPublicKeyInfo());
            case "RSA PUBLIC KEY" ->
                Optional.of(new SubjectPublicKeyInfo(
                        new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE), block.der()));
            default -> Optional.empty();
        };
    }
}
