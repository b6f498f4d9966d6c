package io.cryo.internal.auth.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.AsymmetricJWK;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.util.JSONObjectUtils;
import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.Log;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.spec.X509EncodedKeySpec;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Reads public keys in the forms in which issuers publish them and MicroProfile JWT accepts them. */
final class KeyDocuments {
    private static final Log LOG = Log.of(KeyDocuments.class);
    /**
     * The members of a JWK that define its key. All others are dropped, so that one such as a certificate that does not
     * match cannot make the key unusable.
     */
    private static final Set<String> KEY_MEMBERS = Set.of("kty", "n", "e", "crv", "x", "y");
    /** What precedes an Edwards key's bytes in its X.509 form. */
    private static final Map<String, String> EDWARDS_PREFIXES =
            Map.of("Ed25519", "302a300506032b6570032100", "Ed448", "3043300506032b6571033a00");

    private KeyDocuments() {}

    /**
     * The signing keys of PEM, a JWK, a JWK set, an object of PEM certificates by key id, or any of these in Base64.
     *
     * @throws SettingException naming the setting, if the text is none of these
     */
    static List<VerificationKey> parse(String setting, String location, String document) {
        String text = document.replaceAll("[\\x00\\uFEFF\\uFFFD]", "").strip();
        if (text.startsWith("{")) {
            return fromJson(setting, location, text);
        }
        if (text.matches("[A-Za-z0-9+/_=\\s-]{40,}") && !text.contains("-----")) {
            String base64 = text.replace('-', '+').replace('_', '/');
            String decoded = new String(Base64.getMimeDecoder().decode(base64), UTF_8).strip();
            return parse(
                    setting,
                    location,
                    decoded.startsWith("{") || decoded.startsWith("-----") ? decoded : pem("PUBLIC KEY", base64));
        }
        return List.of(
                new VerificationKey(PemFile.parse(setting, location, text).publicKey()));
    }

    private static String pem(String label, Object base64) {
        return "-----BEGIN " + label + "-----" + base64 + "-----END " + label + "-----";
    }

    private static List<VerificationKey> fromJson(String setting, String location, String text) {
        Map<String, Object> json;
        try {
            json = JSONObjectUtils.parse(text);
        } catch (ParseException malformed) {
            throw new SettingException(setting, location, "a JWK or a JWK set, but it is not valid JSON");
        }
        List<?> entries;
        if (json.get("keys") instanceof List<?> set) {
            entries = set;
        } else if (json.containsKey("kty")) {
            entries = List.of(json);
        } else if (!json.isEmpty()
                && json.values().stream()
                        .allMatch(value -> String.valueOf(value).startsWith("-----BEGIN"))) {
            // This is the form in which Google publishes Firebase's keys.
            entries = json.entrySet().stream()
                    .map(entry -> Map.of("kid", entry.getKey(), "pem", entry.getValue()))
                    .toList();
        } else {
            throw new SettingException(
                    setting,
                    location,
                    "a JWK set, but it has no member keys; for an OpenID configuration, give its jwks_uri");
        }
        List<VerificationKey> keys = new ArrayList<>();
        for (Object entry : entries) {
            if (entry instanceof Map<?, ?> jwk && isForSignatures(jwk)) {
                try {
                    keys.add(new VerificationKey(
                            Objects.toString(jwk.get("kid"), null),
                            Objects.toString(jwk.get("alg"), null),
                            publicKeyOf(setting, jwk)));
                } catch (ParseException | JOSEException | GeneralSecurityException | RuntimeException unusable) {
                    // A set may hold keys of any kind, and the standard says to ignore those that are not understood.
                    LOG.debug(() -> "Passing over the key " + jwk.get("kid") + " of " + setting + ": " + unusable);
                }
            }
        }
        return keys;
    }

    private static boolean isForSignatures(Map<?, ?> jwk) {
        return !"enc".equals(jwk.get("use"))
                && !(jwk.get("key_ops") instanceof List<?> operations
                        && Collections.disjoint(operations, Set.of("verify", "sign")));
    }

    private static PublicKey publicKeyOf(String setting, Map<?, ?> jwk)
            throws ParseException, JOSEException, GeneralSecurityException {
        if (jwk.get("pem") instanceof String certificate) {
            return PemFile.parse(setting, "", certificate).publicKey();
        }
        if (!jwk.containsKey("n") && !jwk.containsKey("x") && jwk.get("x5c") instanceof List<?> chain) {
            return PemFile.parse(setting, "", pem("CERTIFICATE", chain.get(0))).publicKey();
        }
        String prefix = EDWARDS_PREFIXES.get(String.valueOf(jwk.get("crv")));
        if (prefix != null) {
            String point = HexFormat.of().formatHex(Base64.getUrlDecoder().decode(String.valueOf(jwk.get("x"))));
            return KeyFactory.getInstance("EdDSA")
                    .generatePublic(new X509EncodedKeySpec(HexFormat.of().parseHex(prefix + point)));
        }
        Map<String, Object> members = new HashMap<>();
        KEY_MEMBERS.forEach(name -> Optional.ofNullable(jwk.get(name)).ifPresent(value -> members.put(name, value)));
        // A secret key, which has no place in a published set, fails here.
        return ((AsymmetricJWK) JWK.parse(members)).toPublicKey();
    }
}
