package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.internal.endpoint.CryoEndpoint;
import io.cryo.internal.endpoint.FrameDecoder;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/**
 * Tests the annotated endpoint. It is the last scenario on the shared application, so that the log shows whether Cryo
 * has missed any of the server's classes that it relies on.
 */
@OnEveryRuntime
@Order(Integer.MAX_VALUE - 1)
class EndpointIT {
    private static final boolean ANNOTATED = Platform.usesContainerTransport();

    @Test
    void theAnnotatedEndpointAndItsDecoderServeTheDefaultTransport(Deployed app) {
        int clients = 40;
        List<RawCryoClient> open = new ArrayList<>();
        try {
            for (int i = 0; i < clients; i++) {
                open.add(
                        RawCryoClient.connectSecured(app.ws("/cryo").toString(), Sid.fresh(Protocol.CRYO_2), "user-1"));
                assertThat(CryoClients.ask(open.get(i), "hello")).isEqualTo("hello");
            }
            Map<String, Long> live = app.jvm().liveInstances();

            long endpoints = live.getOrDefault(CryoEndpoint.class.getName(), 0L);
            if (ANNOTATED) {
                assertThat(endpoints).isGreaterThanOrEqualTo(clients);
                // Each endpoint has a decoder for fragments. Where the container decodes whole messages, it has made
                // another.
                boolean byContainer = Platform.usesHooks() && !Platform.is(Platform.TOMCAT, Platform.WILDFLY);
                assertThat(live.get(FrameDecoder.class.getName()) - endpoints)
                        .isGreaterThanOrEqualTo(byContainer ? clients : 0);
            } else {
                assertThat(endpoints).isLessThan(clients);
            }
        } finally {
            open.forEach(RawCryoClient::close);
        }
    }

    @Test
    void oneLineNamesTheContainerAndNoHookIsMissing(Deployed app) {
        String server = switch (Platform.current()) {
            case LIBERTY -> "Liberty";
            case PAYARA, PAYARA_7 -> "Payara";
            case WILDFLY -> "WildFly";
            case GLASSFISH -> "GlassFish";
            case TOMCAT -> "Tomcat";
            case STANDALONE -> "";
        };
        String framing = ANNOTATED ? "annotated endpoint.*" : "own WebSocket framing";

        assertThat(app.jvm().log()).doesNotContain("falls back to the standard API", "Cryo uses its");
        if (!server.isEmpty()) {
            assertThat(app.log())
                    .containsOnlyOnce("Cryo serves /app/cryo")
                    .containsPattern("/app/cryo with its " + framing + " on .*" + server);
        }
    }
}
