package io.cryo.internal.auth;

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
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.sun.net.httpserver.HttpServer;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.internal.config.Settings;
import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JwtValidatorTest {
    private static final String SECRET = "0123456789abcdef0123456789abcdef";
    private static final String USER = "{'sub':'user-42'}";

    private static IdentityValidator validator(String pairs) {
        Settings settings = TestNode.settings(pairs);
        return JwtValidator.configured(settings, settings.text("cryo.secret"), new ManualTime())
                .orElseThrow();
    }

    private static Optional<Identity> identify(String pairs, String token) {
        return validator(pairs).identify(token, TestNode.request("/"));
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

    @Test
    void fetchesPublishedKeysAndFailsWhileTheyCannotBeHad() throws JOSEException, IOException {
        ECKey key = new ECKeyGenerator(Curve.P_256).generate();
        byte[] published = new JWKSet(key).toString().getBytes(UTF_8);
        HttpServer issuer = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        issuer.createContext("/keys", exchange -> {
            exchange.sendResponseHeaders(200, published.length);
            exchange.getResponseBody().write(published);
            exchange.close();
        });
        issuer.start();
        String settings =
                "cryo.jwt.jwks-url=http://127.0.0.1:" + issuer.getAddress().getPort();
        String token = sign(USER, JWSAlgorithm.ES256, new ECDSASigner(key));
        try {
            IdentityValidator validator = validator(settings + "/keys");
            String ofUnknownKey =
                    sign(USER, JWSAlgorithm.ES384, new ECDSASigner(new ECKeyGenerator(Curve.P_384).generate()));
            for (int i = 0; i < 5; i++) {
                assertThat(validator.identify(token, TestNode.request("/"))).isPresent();
                assertThat(validator.identify(ofUnknownKey, TestNode.request("/")))
                        .isEmpty();
            }
            assertThatThrownBy(() -> identify(settings + "/missing", token)).hasMessageContaining("not available");
        } finally {
            issuer.stop(0);
        }
    }

    @Test
    void namesAKeyThatCannotBeUsed() {
        assertThatThrownBy(() -> identify("cryo.jwt.jwks-url=ftp://127.0.0.1/keys", ""))
                .hasMessageContaining("an https URL");
        assertThatThrownBy(() -> identify("cryo.jwt.public-key=absent.pem", ""))
                .hasMessageContaining("cryo.jwt.public-key=absent.pem");
    }
}
