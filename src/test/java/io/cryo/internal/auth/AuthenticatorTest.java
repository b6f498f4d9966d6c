package io.cryo.internal.auth;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.TokenValidator;
import io.cryo.internal.http.Request;
import io.cryo.support.CapturedLog;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink.Closed;
import io.cryo.support.ManualTime;
import io.cryo.support.TestNode;
import io.cryo.topic.Topics;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which clients the authenticator admits and refuses. */
class AuthenticatorTest {
    private static final Sid SID = Sid.fresh(Protocol.CRYO_2);

    private static IdentityValidator naming(String token, String name) {
        return (offered, request) -> Optional.of(Identity.named(name)).filter(identity -> offered.startsWith(token));
    }

    @Test
    void theFirstIdentityWins() {
        TestNode node = new TestNode("", naming("ab", "first"), naming("a", "second"));

        assertThat(FakeCryoClient.connect(node, Sid.fresh(Protocol.CAMP), "ab")
                        .session()
                        .identity()
                        .name())
                .isEqualTo("first");
        assertThat(FakeCryoClient.connect(node, SID, "ac").session().identity().name())
                .isEqualTo("second");
        assertThat(FakeCryoClient.connect(node, Protocol.CRYO_3).session().identity())
                .isEqualTo(Identity.unnamed());
        assertThat(node.node().sessionsOf("second")).hasSize(1);
    }

    @Test
    void aFailingValidatorLetsNobodyInAndItsTokenStaysOutOfTheLog() {
        TestNode node = new TestNode("", (TokenValidator) token -> {
            throw new IllegalStateException("lookup of " + token, new RuntimeException(token));
        });
        try (CapturedLog log = new CapturedLog()) {
            assertThat(node.status("/cryo?" + SID.query("good"))).isEqualTo(503);
            assertThat(log.text()).contains("lookup of <hidden>").doesNotContain("good");
        }
    }

    @Test
    void expiryClosesAnIdleSessionAndRefusesItsReturn() {
        IdentityValidator brief =
                (token, request) -> Optional.of(Identity.named("a").withExpiry(ManualTime.START.plusSeconds(5)));
        TestNode node = new TestNode("", brief);
        FakeCryoClient client = FakeCryoClient.connect(node, SID, "t");
        node.time().advance(ofSeconds(4));
        assertThat(client.closed()).isNull();

        node.time().advance(ofSeconds(1));

        assertThat(client.closed()).isEqualTo(new Closed(4001, "token_expired"));
        assertThat(node.status("/cryo?" + SID.query("t"))).isEqualTo(401);
        assertThat(node.meters().value("cryo.refusals", "reason", "token-expired"))
                .isEqualTo(1);
    }

    @Test
    void aRevocationCoversTokensThatMayBeOlderThanTheirIssuersClockSays() {
        IdentityValidator skewed = (token, request) -> Optional.of(
                Identity.named("a").withIssuedAt(ManualTime.START.plusSeconds(Long.parseLong(token)), ofSeconds(30)));
        TestNode node = new TestNode("", skewed);
        FakeCryoClient client = FakeCryoClient.connect(node, SID, "18");

        node.node().service(Topics.class).user("a").revokeTokens();
        node.time().run();

        assertThat(client.closed()).isEqualTo(new Closed(4000, "token_revoked"));
        assertThat(node.host().events(SessionClosed.class))
                .extracting(SessionClosed::cause)
                .containsExactly(SessionClosed.Cause.TOKEN_REVOKED);
        assertThat(node.status("/cryo?" + Sid.fresh(Protocol.CRYO_2).query("18")))
                .isEqualTo(401);
        assertThat(node.status("/cryo?" + Sid.fresh(Protocol.CRYO_2).query("31")))
                .isEqualTo(101);
    }

    @ParameterizedTest
    @CsvSource({
        "https://app.example.com, 101",
        "HTTPS://App.Example.com:443, 101",
        "http://a.b.example.org, 101",
        "http://localhost:8080, 101",
        "http://app.example.com, 403",
        "https://app.example.com:8443, 403",
        "https://app.example.com.evil.test, 403",
        "https://evilexample.org, 403",
        "https://example.org, 403",
        "http://localhost:8081, 403",
        "null, 403"
    })
    void theAllowListAdmitsItsOriginsAndTheServersOwn(String origin, int status) {
        TestNode node = new TestNode("cryo.auth.allowed-origins=https://app.example.com/,*.example.org");

        assertThat(node.status("/cryo?" + SID.query("good"), "Origin", origin)).isEqualTo(status);
    }

    @ParameterizedTest
    @CsvSource({
        "capacitor://localhost, capacitor://localhost, 101",
        "capacitor://localhost, ionic://localhost, 403",
        "tauri://localhost, tauri://localhost, 101",
        "app://., app://., 101",
        "file://, file://, 101",
        "file://, null, 403",
        "null, null, 101",
        "chrome-extension://*, chrome-extension://abcdef, 101",
        "chrome-extension://*, https://abcdef, 403",
        "http://localhost:*, http://localhost:5173, 101"
    })
    void theOriginsOfShellsCanBeListed(String listed, String origin, int status) {
        TestNode node = new TestNode("cryo.auth.allowed-origins=" + listed);

        assertThat(node.status("/cryo?" + SID.query("good"), "Origin", origin)).isEqualTo(status);
    }

    @Test
    void aWrongOriginStopsTheStart() {
        assertThatThrownBy(() -> new TestNode("cryo.auth.allowed-origins=https://example.com/app"))
                .hasMessageContaining("cryo.auth.allowed-origins=https://example.com/app");
    }

    @ParameterizedTest
    @CsvSource({"http://localhost:8080, true", "https://elsewhere.test, false"})
    void aCookieCountsOnlyFromATrustedOrigin(String origin, boolean admitted) {
        IdentityValidator byCookie = (token, request) -> request.cookie("user").map(Identity::named);
        TestNode node = new TestNode("cryo.auth.allowed-origins=*", byCookie);
        Request request = TestNode.request("/", "Origin", origin, "Cookie", "a=b; user=user%2042+");

        CompletableFuture<AuthResult> result = node.node()
                .context()
                .authenticator()
                .check(request, Optional.empty(), true, false)
                .toCompletableFuture();
        node.time().run();

        assertThat(result.join())
                .isEqualTo(
                        admitted
                                ? new AuthResult.Admitted(Identity.named("user 42+"), SecretDigest.of(""))
                                : new AuthResult.Refused(RefusalReason.NO_TOKEN));
        assertThat(node.status("/cryo?" + SID.query("junk"), "Origin", origin, "Cookie", "user=a"))
                .isEqualTo(admitted ? 101 : 401);
        assertThat(node.status("/cryo?x-cryo-sid=1", "Cookie", "user=a")).isEqualTo(401);
    }
}
