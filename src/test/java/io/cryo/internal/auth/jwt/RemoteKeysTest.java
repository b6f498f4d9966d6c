package io.cryo.internal.auth.jwt;

import static io.cryo.internal.auth.jwt.JwtValidatorTest.identify;
import static io.cryo.internal.auth.jwt.MockIssuer.FIRST;
import static io.cryo.internal.auth.jwt.MockIssuer.SECOND;
import static io.cryo.internal.auth.jwt.MockIssuer.sign;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.jwk.RSAKey;
import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Fetching and refreshing an issuer's published keys. */
class RemoteKeysTest {
    private static final String USER = "{'sub':'user-42'}";

    private final MockIssuer issuer = new MockIssuer();
    private final ManualTime time = new ManualTime();

    RemoteKeysTest() throws IOException {}

    @AfterEach
    void stop() {
        issuer.close();
    }

    private JwtValidator started(Executor workers) {
        JwtValidator validator =
                JwtValidatorTest.validator(TestNode.settings("cryo.jwt.jwks-url=" + issuer.url()), time, workers);
        validator.start();
        return validator;
    }

    @Test
    void aRotationJustAfterAnUnknownKeyLocksNobodyOut() {
        JwtValidator validator = started(Runnable::run);
        assertThat(identify(validator, sign(SECOND, USER))).isEmpty();

        issuer.publish(MockIssuer.setOf(SECOND.toPublicJWK()));

        assertThat(identify(validator, sign(SECOND, USER))).isPresent();
        assertThat(identify(validator, sign(FIRST, USER))).isEmpty();
    }

    @Test
    void whileTheIssuerIsDownKnownKeysWorkAndOthersCannotBeChecked() {
        JwtValidator validator = started(Runnable::run);
        issuer.answerWith(502);
        time.advance(Duration.ofMinutes(5).plusSeconds(6));

        assertThat(identify(validator, sign(FIRST, USER))).isPresent();
        assertThatThrownBy(() -> identify(validator, sign(SECOND, USER))).hasMessageContaining("not available");
        assertThat(identify(validator, sign(SECOND, "{}"))).isEmpty();
    }

    @Test
    void aFloodOfUnknownKeysNeitherFloodsTheIssuerNorGetsAGoodTokenRefused() {
        JwtValidator validator = started(Runnable::run);
        String stranger = sign(new RSAKey.Builder(FIRST).keyID("stranger").build(), USER);
        for (int i = 0; i < 100; i++) {
            catchThrowable(() -> identify(validator, stranger));
        }
        issuer.publish(MockIssuer.setOf(SECOND.toPublicJWK()));

        assertThat(issuer.fetches()).isEqualTo(11);
        assertThatThrownBy(() -> identify(validator, sign(SECOND, USER))).hasMessageContaining("not available");
        time.advance(Duration.ofSeconds(3));
        assertThat(identify(validator, sign(SECOND, USER))).isPresent();
    }

    @Test
    void aSlowFetchBeginsAtTheStartAndOutlivesTheClientThatGaveUp() {
        CompletableFuture<Void> answer = issuer.stall();
        JwtValidator validator = started(task -> new Thread(task).start());
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> identify(validator, sign(FIRST, USER))).hasMessageContaining("slow to answer");
        assertThat(Thread.interrupted()).isTrue();
        assertThat(validator.problem()).isPresent();

        answer.complete(null);

        await().atMost(Duration.ofSeconds(30)).until(() -> validator.problem().isEmpty());
        assertThat(identify(validator, sign(FIRST, USER))).isPresent();
        assertThat(issuer.fetches()).isOne();
    }

    @Test
    void readinessIsDownUntilTheKeysHaveCome() {
        issuer.publish("<html>Please log in</html>");
        TestNode node = new TestNode("cryo.jwt.jwks-url=" + issuer.url());
        node.time().run();
        assertThat(node.node().context().readiness()).containsEntry("jwt-keys", false);

        issuer.publish(MockIssuer.setOf(FIRST.toPublicJWK()));
        node.time().advance(Duration.ofSeconds(3));

        assertThat(node.node().context().readiness()).containsEntry("jwt-keys", true);
    }

    @Test
    void whateverElseASetHoldsLocksNobodyOut() {
        String first = FIRST.toPublicJWK().toString();
        String second = SECOND.toPublicJWK().toString();
        issuer.publish("\uFEFF"
                + MockIssuer.setOf(
                        "{'kty':'AKP','kid':'first','alg':'ML-DSA-65','pub':'AA'}",
                        "{'kty':'EC','crv':'brainpoolP256r1','x':'AA','y':'AA'}",
                        "{'kty':'OKP','crv':'X25519','x':'AA'}",
                        "{'kty':'oct','k':'c2VjcmV0'}",
                        "{'kty':'RSA','padding':'" + "x".repeat(300_000) + "'}",
                        "null",
                        second.replace("{", "{'use':'enc',"),
                        second.replace("second", "first"),
                        first.replace(
                                "{",
                                "{'x5c':['bm90IGEgY2VydGlmaWNhdGU='],'key_ops':['verify','other'],'issuer':'x',")));
        JwtValidator validator = started(Runnable::run);

        assertThat(identify(validator, sign(FIRST, USER))).isPresent();
        assertThat(identify(validator, sign(SECOND, USER)))
                .as("a key for encryption")
                .isEmpty();
    }
}
