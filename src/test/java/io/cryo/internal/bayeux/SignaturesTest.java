package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.HANDSHAKE;
import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static io.cryo.internal.bayeux.BayeuxNode.SECRET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jwt.SignedJWT;
import io.cryo.bayeux.BayeuxSigner;
import io.cryo.bayeux.PublicChannels;
import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.internal.json.Json;
import io.cryo.support.CapturedLog;
import io.cryo.support.ManualTime;
import io.cryo.topic.Access;
import io.cryo.topic.InboundFilter;
import io.cryo.topic.TopicAction;
import io.cryo.topic.TopicPolicy;
import io.cryo.topic.Verdict;
import jakarta.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Tests the signatures of faye-authentication, and public channels. */
class SignaturesTest {
    private static final String REQUIRED = "cryo.bayeux.require-signatures=true cryo.secret=" + SECRET;
    private static final BayeuxSigner SIGNER = new Signatures(SECRET, () -> ManualTime.START);
    private static final TopicPolicy ONLY_DENIES =
            (identity, topic, action) -> topic.startsWith("private/") ? Access.deny("Private") : Access.abstain();

    private final BayeuxNode node = new BayeuxNode(REQUIRED, ONLY_DENIES);
    private final RawClient client = node.handshake("");

    private static String signed(String channel, String clientId) {
        return ",'signature':'" + SIGNER.sign(channel, clientId) + "'";
    }

    static List<JsonObject> vectors() throws IOException {
        return Json.parse(Files.readString(Path.of("src/test/resources/vectors/faye-authentication.json")))
                .orElseThrow()
                .asJsonObject()
                .getJsonArray("signatures")
                .getValuesAs(JsonObject.class);
    }

    @ParameterizedTest
    @MethodSource("vectors")
    void agreesWithFayeAuthentication(JsonObject vector) {
        BayeuxCommand command = new BayeuxCommand(vector.getJsonObject("message"));
        String error = null;
        try {
            new Signatures(vector.getString("secret"), () -> ManualTime.START)
                    .check(command, command.text("subscription").orElse(command.channel()));
        } catch (BayeuxError refused) {
            error = refused.text();
        }
        assertThat(error).isEqualTo(vector.getString("error", null));
    }

    @Test
    void theSignerMakesTheClaimsOfFayeAuthentication() throws ParseException {
        String signature = node.context().service(BayeuxSigner.class).sign("/a/*", "42");

        assertThat(SignedJWT.parse(signature).getPayload().toJSONObject())
                .isEqualTo(
                        Map.of("channel", "/a/*", "clientId", "42", "exp", ManualTime.START.getEpochSecond() + 43_200));
        assertThatThrownBy(() -> SIGNER.sign("no-slash", "42")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() ->
                        new BayeuxNode("").context().service(BayeuxSigner.class).sign("/a", "42"))
                .hasMessageContaining("cryo.secret");
    }

    @Test
    void aSignatureGrantsItsChannelUntilItExpires() {
        String brief = ",'signature':'" + SIGNER.sign("/a", client.id, Duration.ofSeconds(5)) + "'";

        assertThat(client.subscribe("/a")).isEqualTo("Invalid signature");
        assertThat(client.subscribe("/a", brief)).isEqualTo("ok");
        assertThat(client.publish("/a", "'data':'1'" + brief)).isEqualTo("ok");
        node.advance(5);
        assertThat(client.publish("/a", "'data':'2'" + brief)).isEqualTo("Expired signature");
        assertThat(client.fetch()).containsExactly("1");
    }

    @Test
    void theLogSaysWhyASubscribeWasRejectedWithoutItsSecrets() {
        String other = SIGNER.sign("/other", client.id);
        try (CapturedLog log = new CapturedLog()) {
            client.subscribe("/a");
            client.subscribe("/b", ",'signature':'" + other + "'");

            assertThat(log.text())
                    .contains("to /a): Invalid signature; see cryo.secret", "to /b): Required argument not signed")
                    .doesNotContain(other, client.id);
        }
    }

    @Test
    void aSignatureCoversNothingElse() {
        String forA = signed("/a", client.id);

        assertThat(client.publish("/b", "'data':1,'subscription':'/a'" + forA))
                .isEqualTo("Required argument not signed");
        assertThat(client.subscribe("['/a','/b']", forA)).isEqualTo("Required argument not signed");
        assertThat(node.handshake("").subscribe("/a", forA)).isEqualTo("Required argument not signed");
        assertThat(node.outcome(HANDSHAKE.formatted(",'ext':{'token':'" + SIGNER.sign("/a", "http") + "'}")))
                .isEqualTo("401::bad-token");
    }

    @Test
    void aDenialBeatsASignatureAndAGrantDoesNotReplaceOne() {
        assertThat(client.subscribe("/private/a", signed("/private/a", client.id)))
                .isEqualTo("403:/private/a:Private");
        client.subscribe("/**", signed("/**", client.id));
        node.publish("private/a", "secret");
        node.publish("a", "public");
        assertThat(client.fetch()).containsExactly("public");

        assertThat(new BayeuxNode(REQUIRED, OPEN).faye().subscribe("/a")).isEqualTo("Invalid signature");
    }

    @Test
    void publicChannelsNeedNoSignatureAndPatternsAreNeverPublic() {
        PublicChannels readable = (channel, action) -> {
            if (channel.equals("/broken")) {
                throw new IllegalStateException("Expected by the test");
            }
            return action == TopicAction.SUBSCRIBE;
        };
        RawClient visitor = new BayeuxNode(REQUIRED, readable).handshake("");

        assertThat(visitor.subscribe("/news")).isEqualTo("ok");
        assertThat(visitor.publish("/news", "'data':1")).isEqualTo("Invalid signature");
        assertThat(visitor.subscribe("/**")).isEqualTo("Invalid signature");
        assertThat(visitor.subscribe("/broken")).isEqualTo("Invalid signature");
    }

    @Test
    void aBackEndPublishesBySignedPostThroughTheFilters() {
        InboundFilter noTwos =
                (sender, topic, message) -> message.asText().equals("2") ? Verdict.block("Not two") : Verdict.pass();
        BayeuxNode optional = new BayeuxNode("cryo.secret=" + SECRET, noTwos);
        RawClient listener = optional.faye();
        listener.subscribe("/a", signed("/a", listener.id));
        String publish = "{'channel':'/a','clientId':'http','data':%d" + ",'signature':'"
                + BayeuxSigner.withSecret(SECRET).sign("/a", "http", Duration.ofDays(36_500)) + "'}";

        FakeExchange post = optional.request(
                "POST",
                "/faye",
                "message="
                        + BayeuxNode.encoded("[%s,%s,%s]"
                                .formatted(publish, publish, publish)
                                .formatted(1, 2, 3)));

        assertThat(post.messages()).map(BayeuxNode::outcomeOf).containsExactly("ok", "403:/a:Not two", "ok");
        assertThat(optional.outcome("{'channel':'/a','clientId':'http','data':4,'signature':'x'}"))
                .isEqualTo("Invalid signature");
        assertThat(listener.fetch()).containsExactly("1", "3");
        assertThat(optional.sessions()).hasSize(1);
    }

    @Test
    void aSignatureDiesWithItsClient() {
        node.sessions().get(0).close();

        assertThat(client.publish("/a", "'data':1" + signed("/a", client.id))).endsWith("Unknown client");
    }
}
