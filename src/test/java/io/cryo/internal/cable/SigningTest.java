package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.cable.Cable;
import io.cryo.internal.json.Json;
import io.cryo.support.TestNode;
import jakarta.json.JsonObject;
import jakarta.json.JsonReader;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Tests signed stream names, tokens and the keys that are derived from the secret. */
class SigningTest {
    private static List<JsonObject> vectors(String group) {
        try (JsonReader reader =
                Json.provider().createReader(SigningTest.class.getResourceAsStream("/vectors/cable.json"))) {
            return reader.readObject().getJsonArray(group).getValuesAs(JsonObject.class);
        }
    }

    static List<JsonObject> signedNames() {
        return vectors("signed_streams");
    }

    static List<JsonObject> turboKeys() {
        return vectors("turbo_derived_keys");
    }

    static List<JsonObject> tokens() {
        return vectors("anycable_jwt");
    }

    @ParameterizedTest
    @MethodSource("signedNames")
    void verifiesNamesAsRailsDoes(JsonObject vector) {
        StreamSigner signer = new StreamSigner(vector.getString("secret").getBytes(UTF_8));

        assertThat(signer.verify(vector.getString("signed")))
                .isEqualTo(Optional.ofNullable(vector.getString("stream", null)));
    }

    @ParameterizedTest
    @MethodSource("turboKeys")
    void signsWithTheBinaryKeyThatTurboDerives(JsonObject vector) {
        TestNode node = new TestNode(
                "cryo.cable.streams-secret=other cryo.cable.turbo-secret=hex:" + vector.getString("key_hex"));
        Cable cable = node.node().service(Cable.class);

        assertThat(cable.signTurboStreamName(vector.getString("stream"))).isEqualTo(vector.getString("signed"));
        assertThat(cable.signStreamName(vector.getString("stream"))).isNotEqualTo(vector.getString("signed"));
    }

    @Test
    void aWellSignedValueMustBeAString() {
        StreamSigner signer = new StreamSigner(new byte[] {1});

        assertThat(signer.verify("WyJhIl0=--" + signer.digest("WyJhIl0="))).isEmpty();
        assertThat(signer.verify("*--" + signer.digest("*"))).isEmpty();
    }

    @Test
    void derivesTheHttpKeysAsAnyCableDoes() {
        JsonObject vector = vectors("anycable_derived_keys").get(0);
        CableSecrets secrets = new CableSecrets(TestNode.settings(""), Optional.of(vector.getString("secret")));

        assertThat(secrets.apiKey).contains(vector.getString("key"));
        assertThat(secrets.broadcastKey).contains(secrets.streams.orElseThrow().digest("broadcast-cable"));
    }

    @ParameterizedTest
    @MethodSource("tokens")
    void identifiesByAnyCableTokens(JsonObject vector) {
        TestNode node = new TestNode("cryo.cable.enabled=true cryo.secret=" + vector.getString("secret"));

        JsonObject greeting = new FakeCableClient(node, "jid=" + vector.getString("token")).greeting();

        assertThat(greeting.getString("reason", greeting.getString("type"))).isEqualTo(vector.getString("expect"));
        assertThat(node.node().sessions().stream()
                        .map(session -> session.identity().name())
                        .findAny())
                .isEqualTo(Optional.ofNullable(vector.getString("identifiers", null)));
    }

    @Test
    void issuesTokensThatTheServerAcceptsUntilTheyExpire() {
        TestNode node = new TestNode(
                "cryo.cable.enabled=true cryo.secret=s cryo.jwt.issuer=us cryo.jwt.audience=app cryo.jwt.roles-claim=a.b");
        Identity user = Identity.named("user-42")
                .withRoles("admin")
                .withAttribute("tenant", "7")
                .withAttribute("nbf", "x");
        String token = node.node().service(Cable.class).issueToken(user, Duration.ofSeconds(10));

        FakeCableClient client = new FakeCableClient(node, "jid=" + token);

        CryoSession session = node.node().session(client.sid()).orElseThrow();
        assertThat(session.identity().name()).isEqualTo("user-42");
        assertThat(session.identity().roles()).containsExactly("admin");
        assertThat(session.identity().attributes()).containsEntry("tenant", "7");
        node.time().advance(Duration.ofSeconds(11));
        assertThat(client.summaries()).containsExactly("token_expired, stay away");
    }

    @Test
    void saysWhichSecretIsMissingOrWrong() {
        Cable cable = new TestNode("").node().service(Cable.class);

        assertThatThrownBy(() -> cable.signStreamName("a")).hasMessageContaining("cryo.secret");
        assertThatThrownBy(() -> cable.issueToken(Identity.named("user-42"), Duration.ofHours(1)))
                .hasMessageContaining("cryo.secret");
        assertThatThrownBy(() -> new TestNode("cryo.cable.turbo-secret=hex:zz9"))
                .hasMessageContaining("cryo.cable.turbo-secret")
                .hasMessageNotContaining("zz9");
        assertThatThrownBy(() -> new TestNode("cryo.cable.turbo-secret=hex:")).hasMessageContaining("turbo-secret");
    }
}
