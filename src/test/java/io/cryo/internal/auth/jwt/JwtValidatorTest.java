package io.cryo.internal.auth.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.PlainObject;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.internal.auth.TokenDeclinedException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.util.Timers;
import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The checks on signatures and claims of JWTs. */
class JwtValidatorTest {
    private static final String SECRET = "0123456789abcdef0123456789abcdef";
    private static final String USER = "{'sub':'user-42'}";

    static JwtValidator validator(Settings settings, Timers time, Executor workers) {
        return new JwtSettings(settings, time, workers)
                .validators(settings.text("cryo.secret"), false)
                .get(0);
    }

    static Optional<Identity> identify(IdentityValidator validator, String token) {
        try {
            return validator.identify(token, TestNode.request("/"));
        } catch (TokenDeclinedException declined) {
            return Optional.empty();
        }
    }

    static Optional<Identity> identify(String pairs, String token) {
        return identify(validator(TestNode.settings(pairs), new ManualTime(), Runnable::run), token);
    }

    private static String sign(String claims, JWSAlgorithm algorithm, JWSSigner signer) throws JOSEException {
        JWSObject jwt = new JWSObject(new JWSHeader(algorithm), new Payload(claims.replace('\'', '"')));
        jwt.sign(signer);
        return jwt.serialize();
    }

    private static String hmac(String claims, String secret) throws JOSEException {
        return sign(claims, JWSAlgorithm.HS256, new MACSigner(secret));
    }

    @Test
    void readsTheNameRolesTimesAndOtherClaims() throws JOSEException {
        String token = hmac("{'sub':'user-42','roles':['a'],'groups':'b c','iat':100,'exp':200,'tenant':'t'}", SECRET);

        Identity identity = identify("cryo.secret=" + SECRET, token).orElseThrow();

        assertThat(identity.name()).isEqualTo("user-42");
        assertThat(identity.roles()).containsExactlyInAnyOrder("a", "b", "c");
        assertThat(identity.issuedAt()).contains(Instant.ofEpochSecond(100));
        assertThat(identity.expiry()).contains(Instant.ofEpochSecond(200));
        assertThat(identity.attributes()).containsEntry("tenant", "t");
    }

    @Test
    void findsRolesByAPath() throws JOSEException {
        String token = hmac("{'sub':'a','roles':['ignored'],'realm_access':{'roles':['admin']}}", SECRET);

        assertThat(identify("cryo.jwt.roles-claim=realm_access.roles cryo.secret=" + SECRET, token)
                        .orElseThrow()
                        .roles())
                .containsExactly("admin");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'sub':'a','iss':'them','aud':'app'}",
                "{'sub':'a','aud':'app'}",
                "{'sub':'a','iss':'us','aud':['other']}",
                "{'sub':'a','iss':'us'}",
                "{'sub':'a','iss':'us','aud':'app','nbf':9999999999}",
                "{'sub':'a','iss':'us','aud':'app','exp':'never'}",
                "{'channel':'/a','clientId':'b','iss':'us','aud':'app'}",
                "[]"
            })
    void refusesClaimsThatAreNotALoginHere(String claims) throws JOSEException {
        String settings = "cryo.jwt.issuer=us cryo.jwt.audience=app,web cryo.secret=" + SECRET;

        assertThat(identify(settings, hmac("{'sub':'a','iss':'us','aud':['x','web']}", SECRET)))
                .isPresent();
        assertThat(identify(settings, hmac(claims, SECRET))).isEmpty();
    }

    @Test
    void refusesWhatIsNotSignedWithTheSecret() throws JOSEException {
        String unsigned = new PlainObject(new Payload(USER.replace('\'', '"'))).serialize();
        for (String token : new String[] {hmac(USER, SECRET + "x"), unsigned, "a.b.c", ""}) {
            assertThat(identify("cryo.secret=" + SECRET, token)).isEmpty();
        }
    }

    @Test
    void takesAPublicKeyAsWindowsSavesItAndNeverAsAnHmacSecret(@TempDir Path folder) throws JOSEException, IOException {
        RSAKey key = new RSAKeyGenerator(2048).generate();
        String pem = "\uFEFF-----BEGIN PUBLIC KEY----- \r\n"
                + Base64.getMimeEncoder().encodeToString(key.toPublicKey().getEncoded())
                + "\r\n-----END PUBLIC KEY-----";
        String settings = "cryo.jwt.public-key=" + Files.writeString(folder.resolve("key.pem"), pem);

        assertThat(identify(settings, sign(USER, JWSAlgorithm.RS256, new RSASSASigner(key))))
                .isPresent();
        assertThat(identify(
                        settings,
                        sign(
                                USER,
                                JWSAlgorithm.HS256,
                                new MACSigner(key.toPublicKey().getEncoded()))))
                .isEmpty();
        assertThat(identify(
                        settings,
                        sign(USER, JWSAlgorithm.ES256, new ECDSASigner(new ECKeyGenerator(Curve.P_256).generate()))))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            logout+jwt             |
            application/dpop+JWT   |
            secevent+jwt           |
            JWT                    | ,"events":{"logout":{}}
            JWT                    | ,"typ":"Refresh"
            at+jwt                 | ,"cnf":{"jkt":"thumbprint"}
            JWT                    | ,"nbf":9223372036854775000
            JWT                    | ,"nbf":1e300
            """)
    void refusesATokenForAnotherPurposeOrTime(String type, String more) throws JOSEException {
        Function<String, Optional<Identity>> check = token -> identify("cryo.secret=" + SECRET, token);
        JWSSigner signer = new MACSigner(SECRET);

        assertThat(check.apply(
                        MockIssuer.sign("{'alg':'HS256','typ':'at+jwt'}", "{'sub':'a','jti':7,'exp':1e300}", signer)))
                .isPresent();
        assertThat(check.apply(MockIssuer.sign(
                        "{'alg':'HS256','typ':'" + type + "'}",
                        "{'sub':'a'" + (more == null ? "" : more) + "}",
                        signer)))
                .isEmpty();
    }

    @Test
    void takesABinarySecret() throws JOSEException {
        byte[] secret = new byte[32];
        Arrays.fill(secret, (byte) 0xFB);
        String token = sign(USER, JWSAlgorithm.HS256, new MACSigner(secret));

        for (String text : List.of(
                "hex:" + HexFormat.of().formatHex(secret),
                "base64:" + Base64.getEncoder().encodeToString(secret),
                "base64:" + Base64.getUrlEncoder().withoutPadding().encodeToString(secret))) {
            assertThat(identify("cryo.jwt.secret=" + text, token)).isPresent();
        }
        assertThatThrownBy(() -> identify("cryo.jwt.secret=hex:secret", token))
                .hasMessageContaining("cryo.jwt.secret: what follows hex:");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Ed25519", "Ed448"})
    void takesEdwardsKeysAsPemOrJwkFromAFileOrTheClassPath(String curve, @TempDir Path folder) throws Exception {
        KeyPair pair = KeyPairGenerator.getInstance(curve).generateKeyPair();
        byte[] der = pair.getPublic().getEncoded();
        Base64.Encoder url = Base64.getUrlEncoder().withoutPadding();
        Files.writeString(
                folder.resolve("key.pem"),
                "-----BEGIN PUBLIC KEY-----\n" + Base64.getEncoder().encodeToString(der)
                        + "\n-----END PUBLIC KEY-----");
        Files.writeString(
                folder.resolve("key.jwk"),
                "{\"kty\":\"OKP\",\"crv\":\"" + curve + "\",\"x\":\""
                        + url.encodeToString(Arrays.copyOfRange(der, 12, der.length)) + "\"}");
        String content = url.encodeToString("{\"alg\":\"EdDSA\"}".getBytes(UTF_8)) + "."
                + url.encodeToString("{\"sub\":\"a\"}".getBytes(UTF_8));
        Signature signature = Signature.getInstance(curve);
        signature.initSign(pair.getPrivate());
        signature.update(content.getBytes(UTF_8));
        String token = content + "." + url.encodeToString(signature.sign());

        ClassLoader own = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
            Thread.currentThread().setContextClassLoader(loader);
            for (Object location : List.of(
                    folder.resolve("key.pem"), folder.resolve("key.jwk").toUri(), "classpath:/key.pem", "key.jwk")) {
                assertThat(identify("cryo.jwt.public-key=" + location, token)).isPresent();
                assertThat(identify("cryo.jwt.public-key=" + location, token.replace(content, content + "IA")))
                        .isEmpty();
            }
        } finally {
            Thread.currentThread().setContextClassLoader(own);
        }
    }

    @Test
    void plainHttpBeyondLoopbackNeedsConsent() {
        // No validator is started, so nothing is fetched.
        Function<String, JwtValidator> configure =
                pairs -> validator(TestNode.settings(pairs), new ManualTime(), task -> {});
        String url = "cryo.jwt.jwks-url=http://stack_keycloak:8080/certs";

        assertThatThrownBy(() -> configure.apply(url)).hasMessageContaining("cryo.jwt.allow-http=true");
        assertThat(configure.apply(url + " cryo.jwt.allow-http=true").fetchesKeys())
                .isTrue();
    }

    @Test
    void namesAKeyThatCannotBeUsed() {
        assertThatThrownBy(() -> identify("cryo.jwt.jwks-url=ftp://127.0.0.1/keys", ""))
                .hasMessageContaining("an https URL");
        assertThatThrownBy(() -> identify("cryo.jwt.public-key=absent.pem", ""))
                .hasMessageContaining("cryo.jwt.public-key=absent.pem");
    }
}
