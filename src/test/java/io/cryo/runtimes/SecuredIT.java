package io.cryo.runtimes;

import static io.cryo.support.RawCryoClient.status;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import io.cryo.Protocol;
import io.cryo.client.CallException;
import io.cryo.client.CryoClient;
import io.cryo.internal.auth.jwt.MockIssuer;
import io.cryo.internal.beans.ExceptionUnwrapper;
import io.cryo.runtimes.secured.Catalogue;
import io.cryo.runtimes.secured.CatalogueBean;
import io.cryo.runtimes.secured.Janitor;
import io.cryo.runtimes.secured.JwtLogin;
import io.cryo.runtimes.secured.LoginPages;
import io.cryo.runtimes.secured.Reception;
import io.cryo.runtimes.secured.Teller;
import io.cryo.runtimes.secured.Vault;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.WebSocket;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Sessions of users whom the container has logged in, and the enterprise beans that serve them. */
@OnEveryRuntime
@Tag(OnEveryRuntime.ONE_TRANSPORT)
@DisabledIfSystemProperty(named = "runtime", matches = "standalone")
class SecuredIT {
    private static final String FORM = """
            <auth-method>FORM</auth-method>
            <form-login-config><form-login-page>/login</form-login-page><form-error-page>/login</form-error-page>
            </form-login-config>""";

    private static Application application(String name) {
        Application application = Application.named(name)
                .with(LoginPages.class, Reception.class)
                .setting("cryo.rpc.enabled", true)
                .setting("cryo.auth.container", true)
                .setting("cryo.limits.callback-threads", 1);
        return Platform.is(Platform.TOMCAT)
                ? application
                : application.with(Vault.class, Catalogue.class, CatalogueBean.class, Janitor.class, Teller.class);
    }

    private static Deployed deploy(Server server, Application application, String guardedPath, String login) {
        return server.deploy(application.war().setWebXML(PackagingIT.webXml("""
                <security-constraint>
                  <web-resource-collection><web-resource-name>own</web-resource-name><url-pattern>%s</url-pattern>
                  </web-resource-collection>
                  <auth-constraint><role-name>admin</role-name><role-name>clerk</role-name></auth-constraint>
                </security-constraint>
                <login-config>%s</login-config>
                <security-role><role-name>admin</role-name></security-role>
                <security-role><role-name>clerk</role-name></security-role>""".formatted(guardedPath, login))));
    }

    private static RawCryoClient connect(Deployed app, String... headers) {
        Sid sid = Sid.fresh(Protocol.CRYO_2);
        return new RawCryoClient(app.ws("/cryo") + "?x-cryo-sid=" + sid.text(), sid, headers);
    }

    private static String tokenless(Deployed app) {
        return app.ws("/cryo") + "?x-cryo-sid=" + Sid.fresh(Protocol.CRYO_2).text();
    }

    /** The result, or the error's code and message. */
    private static String call(CryoClient client, String method, Map<String, ?> params) {
        return client.call(method, params, Object.class)
                .handle((result, failure) -> failure == null
                        ? result.toString()
                        : ((CallException) ExceptionUnwrapper.unwrap(failure)).code() + " " + failure.getMessage())
                .toCompletableFuture()
                .join();
    }

    @Test
    void aFormLoginOpensSessionsThatRunAsItsUserUntilItEnds(Server server) {
        Application application = application("form")
                .setting("cryo.auth.tokens", "token")
                .setting("cryo.cable.enabled", true)
                .setting("cryo.bayeux.enabled", true)
                .setting("cryo.console.role", "admin");
        Deployed app = deploy(server, application, "/home", FORM);
        try (app) {
            Browser admin = new Browser(app, "admin");
            Browser clerk = new Browser(app, "user-1");
            assertThat(status(tokenless(app))).isEqualTo(401);
            assertThat(status(tokenless(app), "Cookie", admin.cookie(), "Origin", "https://other.example"))
                    .isIn(401, 403);
            assertOtherProtocolsTakeTheLogin(app, admin);
            assertThat(admin.get("/cryo/console/api/nodes").statusCode()).isEqualTo(200);
            assertThat(clerk.get("/cryo/console/api/nodes").statusCode()).isIn(401, 403);
            if (!Platform.is(Platform.TOMCAT)) {
                assertUsersOnOneThreadStayApart(app, admin, clerk);
                assertEjbsServeCalls(app, admin, clerk);
            }
            assertLogoutClosesThatBrowsersSessions(app, admin, clerk);
        }
        if (!Platform.is(Platform.TOMCAT)) {
            assertThat(app.log()).contains("The last message is published");
        }
    }

    private static void assertOtherProtocolsTakeTheLogin(Deployed app, Browser browser) {
        CompletableFuture<String> first = new CompletableFuture<>();
        WebSocket cable = HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .header("Cookie", browser.cookie())
                .header("Origin", browser.headers()[3])
                .buildAsync(app.ws("/cable"), new WebSocket.Listener() {
                    @Override
                    public CompletionStage<?> onText(WebSocket source, CharSequence text, boolean last) {
                        first.complete(text.toString());
                        return null;
                    }
                })
                .join();
        assertThat(first).succeedsWithin(Jvm.TIMEOUT).asString().contains("welcome");
        cable.abort();

        HttpRequest.Builder handshake = HttpRequest.newBuilder(app.http("/faye"))
                .header("Content-Type", "application/json")
                .POST(BodyPublishers.ofString("[{\"channel\":\"/meta/handshake\",\"version\":\"1.0\","
                        + "\"supportedConnectionTypes\":[\"long-polling\"]}]"));
        assertThat(Deployed.send(handshake.copy()).body()).contains("\"successful\":false");
        assertThat(browser.send(handshake).body()).contains("\"successful\":true");
    }

    private static void assertUsersOnOneThreadStayApart(Deployed app, Browser admin, Browser clerk) {
        try (RawCryoClient first = connect(app, admin.headers());
                RawCryoClient second = connect(app, clerk.headers());
                RawCryoClient nobody = CryoClients.connect(app, "token")) {
            for (int round = 0; round < 10; round++) {
                for (RawCryoClient client : List.of(first, nobody, second)) {
                    client.sendText("open");
                    client.sendText("observer");
                }
                assertThat(List.of(first.nextText(), first.nextText())).containsExactly("opened by admin", "admin");
                assertThat(List.of(second.nextText(), second.nextText())).containsExactly("denied", "user-1");
                assertThat(nobody.nextText()).isEqualTo("denied");
                assertThat(nobody.nextText()).isNotIn("admin", "user-1");
            }
        }
    }

    private static void assertEjbsServeCalls(Deployed app, Browser admin, Browser clerk) {
        try (CryoClient first = client(app, admin);
                CryoClient second = client(app, clerk)) {
            assertThat(call(first, "open", Map.of())).isEqualTo("opened by admin");
            assertThat(call(second, "open", Map.of())).startsWith("-32001 ");
            assertThat(call(second, "file", Map.of())).isEqualTo("filed");
            assertThat(call(first, "take", Map.of("count", 2))).isEqualTo("2");
            assertThat(call(first, "take", Map.of("count", 10)))
                    .startsWith("42 ")
                    .endsWith("Out of stock");
            assertThat(call(first, "take", Map.of("count", 0))).startsWith("-32602 ");
            assertThat(call(first, "title", Map.of())).isEqualTo("tea");
            assertThat(call(first, "price", Map.of())).isEqualTo("3");
        }
        assertThat(app.log()).doesNotContain("Out of stock");
    }

    private static CryoClient client(Deployed app, Browser browser) {
        return CryoClient.to(app.ws("/cryo"))
                .header("Cookie", browser.cookie())
                .header("Origin", browser.headers()[3])
                .connectTimeout(Jvm.TIMEOUT)
                .connect();
    }

    private static void assertLogoutClosesThatBrowsersSessions(Deployed app, Browser admin, Browser clerk) {
        Browser elsewhere = new Browser(app, "admin");
        try (RawCryoClient first = connect(app, admin.headers());
                RawCryoClient second = connect(app, clerk.headers());
                RawCryoClient staying = connect(app, elsewhere.headers())) {
            assertThat(CryoClients.ask(first, "who")).isEqualTo("admin [admin]");
            assertThat(CryoClients.ask(second, "who")).isEqualTo("user-1 [clerk]");

            admin.get("/logout");
            clerk.get("/invalidate");

            assertThat(List.of(first.awaitClose(), second.awaitClose()))
                    .containsOnly(new RawCryoClient.Closed(4000, "logged_out"));
            assertThat(CryoClients.ask(staying, "who")).isEqualTo("admin [admin]");
            assertThat(status(tokenless(app), admin.headers())).isEqualTo(401);
        }
    }

    @Test
    void basicCredentialsOpenASession(Server server) {
        String credentials = Base64.getEncoder().encodeToString(("user-1:" + Server.PASSWORD).getBytes(UTF_8));
        try (Deployed app = deploy(server, application("basic"), "/cryo", "<auth-method>BASIC</auth-method>");
                RawCryoClient client = connect(app, "Authorization", "Basic " + credentials)) {
            assertThat(CryoClients.ask(client, "who")).isEqualTo("user-1 [clerk]");
            assertThat(status(tokenless(app))).isEqualTo(401);
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "runtime", matches = "liberty|payara.*|wildfly")
    void aJwtThatTheContainerAcceptedOpensASessionUntilItExpires(Server server) throws JOSEException {
        Application application = application("bearer")
                .with(JwtLogin.class)
                .setting("mp.jwt.verify.issuer", "https://issuer.example")
                .setting(
                        "mp.jwt.verify.publickey",
                        "-----BEGIN PUBLIC KEY-----\n"
                                + Base64.getEncoder()
                                        .encodeToString(
                                                MockIssuer.FIRST.toPublicKey().getEncoded())
                                + "\n-----END PUBLIC KEY-----")
                .setting("cryo.jwt.clock-skew", "0s");
        try (Deployed app = deploy(server, application, "/cryo", "<auth-method>MP-JWT</auth-method>")) {
            long now = Instant.now().getEpochSecond();
            String token = MockIssuer.sign(
                    MockIssuer.FIRST,
                    "{'iss':'https://issuer.example','sub':'7','jti':'1','upn':'user-7','groups':['admin'],'iat':%d,'exp':%d}"
                            .formatted(now, now + 8));
            try (RawCryoClient client = connect(app, "Authorization", "Bearer " + token)) {
                assertThat(CryoClients.ask(client, "who")).isEqualTo("user-7 [admin]");
                assertThat(CryoClients.ask(client, "open")).isEqualTo("opened by user-7");
                // These two follow the table in docs/authentication.md.
                assertThat(CryoClients.ask(client, "token"))
                        .isEqualTo(Platform.is(Platform.WILDFLY) ? "null" : "user-7");
                assertThat(CryoClients.ask(client, "security"))
                        .startsWith(Platform.isGlassFishFamily() ? "user-7 " : "user-7 true");
                assertThat(client.awaitClose()).isEqualTo(new RawCryoClient.Closed(4001, "token_expired"));
            }
        }
    }
}
