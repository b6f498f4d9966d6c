package io.cryo.runtimes;

import static io.cryo.runtimes.CryoClients.connect;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.cryo.support.RawCryoClient;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Tests that each server discovers RPC methods, policies, filters and topic observers. A server that missed a policy or
 * a filter would leave topics unprotected.
 */
@OnEveryRuntime
@Tag(OnEveryRuntime.ONE_TRANSPORT)
class CallsIT {
    private static String call(RawCryoClient client, String method, String params) {
        String request = "{'jsonrpc':'2.0','id':1,'method':'" + method + "','params':" + params + "}";
        return CryoClients.ask(client, request.replace('\'', '"')).replace('"', '\'');
    }

    @Test
    void methodsOfABeanAnswerInTheCallersScopeAndHeedRoles(Deployed app) {
        try (RawCryoClient client = connect(app, "user-buyer")) {
            assertThat(call(client, "shop.price", "{'count':2}")).contains("'result':'6 for user-buyer'");
            assertThat(call(client, "shop.refund", "[]")).contains("'code':-32001");
        }
    }

    @Test
    void aPolicyFiltersAndObserversAreDiscovered(Deployed app) {
        try (RawCryoClient subscriber = connect(app);
                RawCryoClient publisher = connect(app)) {
            assertThat(call(subscriber, "cryo.subscribe", "{'topic':'shop/safe'}"))
                    .contains("'code':-32001", "locked");
            assertThat(call(subscriber, "cryo.subscribe", "{'topic':'shop/till'}"))
                    .contains("'result'");

            call(publisher, "cryo.publish", "{'topic':'shop/till','data':'sold'}");

            assertThat(subscriber.nextText()).contains("\"data\":\"sold in out\"");
            await().untilAsserted(() -> assertThat(call(publisher, "shop.events", "[]"))
                    .contains("'subscribed shop/till'", "'published sold in'"));
        }
    }

    @Test
    void aBadMethodFailsTheDeploymentAndIsNamed(Server server) {
        Application wrong = Application.named("misnamed")
                .with(Misnamed.class)
                .setting("cryo.auth.tokens", "token")
                .setting("cryo.rpc.enabled", true);

        assertThatThrownBy(() -> server.deploy(wrong).undeploy())
                .isInstanceOf(Server.DeploymentFailure.class)
                .hasMessageContaining("trespass");
    }
}
