package io.cryo.runtimes;

import static io.cryo.runtimes.CryoClients.url;
import static io.cryo.support.RawCryoClient.status;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.runtimes.app.Guards;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/**
 * Tests Cryo's routes behind the application's servlet filters. Those {@link Guards} belong to the shared application,
 * so every other scenario passes through them too.
 */
@OnEveryRuntime
@DisabledIfSystemProperty(named = "runtime", matches = "standalone")
class FiltersIT {
    private static HttpResponse<String> post(Deployed app, String path, String body, String... headers) {
        return Deployed.send(
                HttpRequest.newBuilder(app.http(path)).headers(headers).POST(BodyPublishers.ofString(body)));
    }

    @Test
    void filtersInEveryPositionGuardEveryWayIn(Deployed app) {
        // Liberty does not know the servlet name *.
        for (String guard : Platform.is(Platform.LIBERTY)
                ? List.of("annotated", "late")
                : List.of("annotated", "late", "by-name")) {
            for (String path : List.of("/cryo", "/cryo/", "/cable", "/faye")) {
                // A bad token shows that the filter comes before the validators.
                assertThat(status(url(app, path, "wrong"), "X-Refuse", guard))
                        .as(guard + path)
                        .isEqualTo(403);
            }
            for (String path : List.of("/faye", "/faye/connect", "/_broadcast", "/api/publish", "/events")) {
                assertThat(post(app, path, "[]", "X-Refuse", guard).statusCode())
                        .as(guard + path)
                        .isEqualTo(403);
            }
            for (String path : List.of("/cryo/client.js", "/events?stream=news")) {
                assertThat(Deployed.send(HttpRequest.newBuilder(app.http(path)).header("X-Refuse", guard))
                                .statusCode())
                        .as(guard + path)
                        .isEqualTo(403);
            }
        }
        assertThat(post(app, "/api/publish", "[]", "X-Refuse", "of-a-servlet").statusCode())
                .isEqualTo(403);
    }

    @Test
    void aFilterAnswersInItsOwnWay(Deployed app) {
        HttpResponse<String> written = post(app, "/exchange/echo", "body", "X-Refuse", "by-writing");

        assertThat(written.statusCode()).isEqualTo(451);
        assertThat(written.body()).isEqualTo("not for you");
        assertThat(post(app, "/exchange/echo", "body", "X-Refuse", "by-throwing")
                        .statusCode())
                .isEqualTo(500);
        assertThat(status(url(app, "/cryo", "user-1"), "X-Refuse", "by-writing"))
                .isEqualTo(451);
        assertThat(status(url(app, "/cryo", "user-1"), "X-Refuse", "by-throwing"))
                .isEqualTo(500);
    }

    @Test
    void validatorsSeeTheRequestAsTheFiltersLeftIt(Deployed app) {
        Sid sid = Sid.fresh(Protocol.CRYO_2);
        try (RawCryoClient client =
                new RawCryoClient(app.ws("/cryo") + "?x-cryo-sid=" + sid.text(), sid, "X-Wrap", "token")) {
            assertThat(CryoClients.ask(client, "/count")).startsWith("user-from-filter:");
        }
    }

    @Test
    void aBodyThatAFilterHasReadOrWouldCompressArrivesUnchanged(Deployed app) {
        for (String wrap : List.of("body", "form", "gzip")) {
            String form = "message=caf%C3%A9+50%25";
            HttpResponse<String> echoed = post(
                    app, "/exchange/echo", form, "X-Wrap", wrap, "Content-Type", "application/x-www-form-urlencoded");

            assertThat(echoed.body()).as(wrap).isEqualTo(form);
            assertThat(echoed.headers().firstValue("X-Guarded")).as(wrap).hasValue("yes");
            assertThat(echoed.headers().firstValue("Content-Encoding")).as(wrap).isEmpty();
            assertThat(status(url(app, "/cryo", "user-1"), "X-Wrap", wrap))
                    .as(wrap)
                    .isEqualTo(101);
        }
    }

    @Test
    void aClashIsNamedAndWhatIsNotOursBelowAPathGoesToTheApplication(Deployed app) {
        assertThat(app.log()).containsPattern("servlet own, mapped to /api/\\*, may also serve /api/publish");
        assertThat(app.log()).doesNotContain("mapped to /faye/auth");
        assertThat(post(app, "/faye/auth", "mine", "Content-Type", "text/plain").body())
                .isEqualTo("mine");
        assertThat(post(app, "/api/orders", "mine", "Content-Type", "text/plain")
                        .body())
                .isEqualTo("mine");
    }
}
