package io.cryo.internal.transport.rfc6455;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.util.MemoryBudget;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How the server answers offers of permessage-deflate. */
class NegotiationTest {
    private static final String ACCEPTED = "permessage-deflate; server_no_context_takeover; client_no_context_takeover";

    private static String answer(Zlib zlib, boolean compressible, String... headerLines) {
        Request request =
                new Request("GET", "/", "/", null, Map.of("sec-websocket-extensions", List.of(headerLines)), "::1");
        Upgrade.Accepted accepted = new Upgrade.Accepted(null, 1, link -> null, compressible);
        PerMessageDeflate deflate =
                new Compression(zlib, Runnable::run, new MemoryBudget(1)).negotiate(request, accepted);
        return Handshake.accept(request, accepted, deflate).headers().get("Sec-WebSocket-Extensions");
    }

    private static String answer(String... headerLines) {
        return answer(new Zlib(), true, headerLines);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "permessage-deflate",
                "permessage-deflate; client_max_window_bits",
                "permessage-deflate;client_max_window_bits = 8",
                "permessage-deflate; client_max_window_bits=\"15\"",
                "permessage-deflate; client_no_context_takeover; server_no_context_takeover",
                "PerMessage-Deflate; Client_Max_Window_Bits",
                "x-webkit-deflate-frame, , permessage-deflate",
                "permessage-deflate; unknown, permessage-deflate",
                "permessage-deflate, permessage-deflate; server_max_window_bits=10"
            })
    void acceptsTheFirstValidOfferWithoutContextTakeover(String offer) {
        assertThat(answer(offer)).isEqualTo(ACCEPTED);
    }

    @ParameterizedTest
    @CsvSource({"8, 8", "15, 15", "'\"10\"', 10"})
    void confirmsTheWindowThatTheClientAsksFor(String asked, int confirmed) {
        assertThat(answer("permessage-deflate; server_max_window_bits=" + asked))
                .isEqualTo(ACCEPTED + "; server_max_window_bits=" + confirmed);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                ";",
                "permessage-deflate2",
                "permessage-deflate;",
                "permessage-deflate; level=9",
                "permessage-deflate; server_max_window_bits",
                "permessage-deflate; server_max_window_bits=",
                "permessage-deflate; server_max_window_bits=7",
                "permessage-deflate; server_max_window_bits=16",
                "permessage-deflate; server_max_window_bits=010",
                "permessage-deflate; server_max_window_bits=\"10",
                "permessage-deflate; server_max_window_bits=99999999999",
                "permessage-deflate; client_max_window_bits=$1",
                "permessage-deflate; server_no_context_takeover=true",
                "permessage-deflate; client_max_window_bits; client_max_window_bits=10",
                "other; note=\"a, permessage-deflate, b\""
            })
    void declinesAMalformedOffer(String offer) {
        assertThat(answer(offer)).isNull();
    }

    @Test
    void readsOffersFromSeveralHeaderLines() {
        assertThat(answer("other", "permessage-deflate")).isEqualTo(ACCEPTED);
    }

    @Test
    void declinesWhileOffAndForARouteThatWantsNone() {
        assertThat(answer(null, true, "permessage-deflate")).isNull();
        assertThat(answer(new Zlib(), false, "permessage-deflate")).isNull();
    }
}
