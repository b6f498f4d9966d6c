package io.cryo.internal.cryo;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.support.TestNode;
import io.cryo.support.Vectors;
import jakarta.json.JsonObject;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UpgradeTest {
    private static final String UUID = "f81d4fae-7dec-41d0-a765-00a0c91e6bf6";

    @ParameterizedTest
    @CsvSource({"cryo2, CRYO_2", "cryo3, CRYO_3", "camp, CAMP"})
    void readsTheRequestsOfTheOriginalClients(String file, Protocol protocol) {
        for (JsonObject vector : Vectors.list(Vectors.file(file), "upgrade")) {
            Request request = TestNode.request(vector.getString("target"));
            ClientParameters parameters = ClientParameters.of(request).orElseThrow();

            assertThat(BearerToken.of(request)).contains(vector.getString("token"));
            assertThat(parameters.sid()).isEqualTo(vector.getString("sid"));
            assertThat(parameters.protocol()).isEqualTo(protocol);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "x-cryo-sid=F81D4FAE-7DEC-41D0-A765-00A0C91E6BF6, CRYO_2, " + UUID,
        "x-cryo-sid=18446744073709551615, CRYO_3, 18446744073709551615",
        "x-cryo-sid=007, CRYO_3, 7",
        "X-Camp-Sid=7, CAMP, 7",
        "x-cryo-sid=7&x-camp-sid=yes, CAMP, 7"
    })
    void tellsTheDialectsApart(String query, Protocol protocol, String sid) {
        ClientParameters parameters =
                ClientParameters.of(TestNode.request("/cryo?" + query)).orElseThrow();

        assertThat(parameters.protocol()).isEqualTo(protocol);
        assertThat(parameters.sid()).isEqualTo(sid);
    }

    @Test
    void echoesTheCampSubprotocol() {
        Request request =
                TestNode.request("/cryo?authorization=Bearer+good&x-cryo-sid=7", "Sec-WebSocket-Protocol", "x, camp");

        assertThat(ClientParameters.of(request).orElseThrow().protocol()).isEqualTo(Protocol.CAMP);
        assertThat(((Upgrade.Accepted) new TestNode("").admit(request)).subprotocol())
                .isEqualTo("camp");
    }

    @ParameterizedTest
    @CsvSource({
        "optional, x-cryo-sid=7, no-token",
        "optional, authorization=good&x-cryo-sid=7, no-token",
        "optional, authorization=Bearer+&x-cryo-sid=7, no-token",
        "optional, authorization=Bearer+%zz&x-cryo-sid=7, no-token",
        "optional, authorization=Bearer+goo&x-cryo-sid=7, bad-token",
        "optional, authorization=Bearer+good, bad-sid",
        "optional, authorization=Bearer+good&x-cryo-sid=18446744073709551616, bad-sid",
        "optional, authorization=Bearer+good&x-cryo-sid=-1, bad-sid",
        "optional, authorization=Bearer+good&x-cryo-sid=1-1-1-1-1, bad-sid",
        "optional, authorization=Bearer+good&x-camp-sid=" + UUID + ", bad-sid",
        "optional, authorization=Bearer+good&x-cryo-sid=7&cale=true, cale-mismatch",
        "required, authorization=Bearer+good&x-cryo-sid=7, cale-mismatch",
        "off, authorization=Bearer+good&cale=true&x-cryo-sid=" + UUID + ", cale-mismatch"
    })
    void refusesWith401AndCountsWhy(String cale, String query, String reason) {
        TestNode node = new TestNode("cryo.cale=" + cale);

        assertThat(node.status("/cryo?" + query)).isEqualTo(401);
        assertThat(node.meters().value("cryo.refusals", "reason", reason)).isEqualTo(1);
    }

    @Test
    void takesTheTokenFromASubprotocolAndNeverEchoesIt() {
        TestNode node = new TestNode("");
        String header = "Sec-WebSocket-Protocol";

        Upgrade upgrade = node.admit(TestNode.request("/cryo/?x-cryo-sid=7", header, "cryo.bearer.Z29vZA, cryo"));

        assertThat(((Upgrade.Accepted) upgrade).subprotocol()).isEqualTo("cryo");
        assertThat(node.status("/cryo?x-cryo-sid=7", header, "cryo, cryo.bearer.good"))
                .isEqualTo(401);
        assertThat(node.status("/cryo?x-cryo-sid=7", header, "cryo, cryo.bearer.%"))
                .isEqualTo(401);
    }

    @Test
    void takesTheTokenFromAHeaderAndServesTheConfiguredPath() {
        TestNode node = new TestNode("cryo.path=live/");

        assertThat(node.status("/live?x-cryo-sid=7", "authorization", "bearer good"))
                .isEqualTo(101);
        assertThat(node.node().context().routes().webSocket("/cryo")).isEmpty();
    }
}
