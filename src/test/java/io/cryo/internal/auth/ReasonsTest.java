package io.cryo.internal.auth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import io.cryo.ConnectRequest;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.Protocol;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.session.Session;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What the log says about refused clients. */
class ReasonsTest {
    private static final String SECRET = "0123456789abcdef0123456789abcdef";
    private static final String TARGET = "/cryo?x-cryo-sid=1&authorization=Bearer+";

    private final CapturedLog log = new CapturedLog();

    @AfterEach
    void restoreLog() {
        log.close();
    }

    private static String jwt(String secret, String audience) throws JOSEException {
        SignedJWT jwt = new SignedJWT(
                new JWSHeader(JWSAlgorithm.HS256),
                new JWTClaimsSet.Builder().subject("ann").audience(audience).build());
        jwt.sign(new MACSigner(secret));
        return jwt.serialize();
    }

    @Test
    void aFloodOfOneReasonHidesNoOtherAndTheClientLearnsNothing() throws JOSEException {
        TestNode node = new TestNode(
                "cryo.jwt.secret=" + SECRET + " cryo.jwt.audience=chat cryo.auth.allowed-origins=app.example");
        for (int i = 0; i < 300; i++) {
            node.status(TARGET + jwt(SECRET, "shop" + i));
        }
        node.status(TARGET + jwt(SECRET.toUpperCase(Locale.ROOT), "chat"));
        node.status(TARGET + jwt(SECRET, null));
        node.status(TARGET + "good", "Origin", "https://other.example");
        assertThat(log.text())
                .containsOnlyOnce("is not in cryo.jwt.audience")
                .contains(
                        "127.0.0.1 at /cryo",
                        "cryo.auth.tokens does not list it",
                        "matches no key of cryo.jwt.secret",
                        "it has no aud")
                .contains("https://other.example is not in cryo.auth.allowed-origins")
                .doesNotContain("eyJ", "good");

        node.time().advance(Duration.ofSeconds(5));
        Upgrade.Refused refused = (Upgrade.Refused) node.admit(TestNode.request(TARGET + jwt(SECRET, "shop")));
        assertThat(new String(refused.response().body(), UTF_8)).isEqualTo("The token was not accepted\n");
        assertThat(log.text()).contains("and 299 more");
    }

    private static final class Broken implements IdentityValidator {
        @Override
        public Optional<Identity> identify(String token, ConnectRequest request) {
            throw new IllegalStateException("Cannot read " + token);
        }
    }

    @Test
    void namesTheValidatorThatFailed() {
        new TestNode("", new Broken()).status(TARGET + "sesame");
        assertThat(log.text())
                .contains("ReasonsTest$Broken threw java.lang.IllegalStateException")
                .doesNotContain("sesame");
    }

    @Test
    void logsAnAbnormalCloseWithItsSettingAndNoNormalOne() {
        TestNode node = new TestNode("cryo.limits.messages-per-second=1");
        FakeCryoClient.connect(node, Protocol.CRYO_3).session().close();
        node.time().advance(Duration.ofSeconds(5));
        assertThat(log.text()).doesNotContain("Closed");

        Session session = FakeCryoClient.connect(node, Protocol.CRYO_2).session();
        session.withinRates(1);
        session.withinRates(1);
        assertThat(log.text())
                .contains("Closed abnormally (cryo-2 session " + session.id(), "cryo.limits.messages-per-second");
    }
}
