package io.cryo.runtimes;

import static io.cryo.runtimes.CryoClients.url;
import static io.cryo.support.RawCryoClient.status;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.cryo.Protocol;
import io.cryo.internal.endpoint.EndpointKind;
import io.cryo.runtimes.app.FaultyValidator;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Tests which clients each server accepts, and how it refuses the others. */
@OnEveryRuntime
class AdmissionIT {
    @Test
    void badCredentialsGet401BeforeTheUpgrade(Deployed app) {
        String endpoint = app.ws("/cryo").toString();
        assertThat(status(url(app, "/cryo", "wrong"))).isEqualTo(401);
        assertThat(status(endpoint)).isEqualTo(401);
        assertThat(status(endpoint + "?x-cryo-sid=" + UUID.randomUUID())).isEqualTo(401);
        assertThat(status(endpoint + "?authorization=Bearer+user-1")).isEqualTo(401);
        assertThat(status(endpoint + "?authorization=Bearer+user-1&x-cryo-sid=nonsense"))
                .isEqualTo(401);
    }

    @Test
    void tokenComesFromTheQueryOrTheHeader(Deployed app) {
        assertThat(status(url(app, "/cryo", "fixed-token"))).isEqualTo(101);
        Sid sid = Sid.fresh(Protocol.CRYO_2);
        String withoutToken = app.ws("/cryo") + "?x-cryo-sid=" + sid.text();
        try (RawCryoClient client = new RawCryoClient(withoutToken, sid, "Authorization", "Bearer user-in-header")) {
            assertThat(CryoClients.ask(client, "/count")).startsWith("user-in-header:");
        }
    }

    @Test
    void tokenKeepsItsEncodedCharacters(Deployed app) {
        try (RawCryoClient client = CryoClients.connect(app, "user-a+b/c==%41,&")) {
            assertThat(CryoClients.ask(client, "/count")).startsWith("user-a+b/c==%41,&:");
        }
    }

    @Test
    void headersReachTheApplicationAsSent(Deployed app) {
        Sid sid = Sid.fresh(Protocol.CRYO_2);
        String url = app.ws("/cryo") + "?" + sid.query(CryoClients.newUser());
        try (RawCryoClient client = new RawCryoClient(url, sid, "X-Note", "one, \"two\"")) {
            assertThat(CryoClients.ask(client, "/header x-note")).isEqualTo("one, \"two\"");
        }
    }

    @Test
    void foreignOriginGets403(Deployed app) {
        assertThat(status(url(app, "/cryo", "user-1"), "Origin", "https://other.example"))
                .isEqualTo(403);
        assertThat(status(url(app, "/cryo", "user-1"), "Origin", "https://allowed.example"))
                .isEqualTo(101);
    }

    @Test
    void earlierValidatorThatThrowsGets503AndLogsNoToken(Deployed app) {
        assertThat(status(url(app, "/cryo", FaultyValidator.FATAL_TOKEN))).isEqualTo(503);
        assertThat(app.jvm().log()).contains("Cannot look up").doesNotContain(FaultyValidator.FATAL_TOKEN);
    }

    @Test
    void otherSpellingsOfThePathDoNotGetAroundTheCheck(Deployed app) {
        for (String path : new String[] {"/cryo/", "/cryo;a=b", "/%63ryo", "//cryo", "/x/../cryo"}) {
            assertThat(status(url(app, path, "wrong"))).as(path).isBetween(400, 404);
        }
    }

    @Test
    void theEndpointsOwnPathsLetNobodyIn(Deployed app) {
        for (String path :
                Stream.of(EndpointKind.values()).map(EndpointKind::path).toList()) {
            assertThat(status(url(app, path, "user-1"))).as(path).isEqualTo(404);
            assertThat(status(url(app, path + ";a=b", "user-1"), "Origin", "https://allowed.example"))
                    .as(path)
                    .isBetween(400, 404);
        }
    }

    @Test
    void aTrailingSlashChangesNothing(Deployed app) {
        try (RawCryoClient client =
                RawCryoClient.connect(app.ws("/cryo/").toString(), Sid.fresh(Protocol.CRYO_2), "user-1")) {
            assertThat(CryoClients.ask(client, "hello")).isEqualTo("hello");
        }
    }

    @Test
    void aBrowserCanAskToBeToldOfItsRefusalByAClose(Deployed app) {
        try (RawCryoClient client =
                new RawCryoClient(url(app, "/cryo", "wrong") + "&x-cryo-refusal=close", Sid.fresh(Protocol.CRYO_2))) {
            assertThat(client.awaitClose().code()).isEqualTo(4401);
        }
    }

    @Test
    void aSecretFromTheEnvironmentIsUsedAsTyped(Deployed app) {
        assumeFalse(Platform.is(Platform.STANDALONE));

        assertThat(status(url(app, "/cryo", ApplicationServer.ENVIRONMENT.get("SECRET_TOKEN"))))
                .isEqualTo(101);
        assertThat(app.log()).doesNotContain("CRYO_PORT", "CRYO_SERVICE_HOST", "cryo.port");
    }

    @Test
    void campSubprotocolIsEchoed(Deployed app) {
        URI url = URI.create(app.ws("/cryo") + "?" + Sid.fresh(Protocol.CRYO_3).query("user-1"));
        WebSocket socket = HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .subprotocols("other", "camp")
                .buildAsync(url, new WebSocket.Listener() {})
                .join();
        socket.abort();
        assertThat(socket.getSubprotocol()).isEqualTo("camp");
    }
}
