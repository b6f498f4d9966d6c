package io.cryo.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.support.TestNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which forwarding headers are believed. */
class TrustedProxiesTest {
    private static Request resolve(String settings, String... headers) {
        return new TrustedProxies(TestNode.settings(settings)).resolve(TestNode.request("/cryo", headers));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            203.0.113.7                       | 203.0.113.7
            203.0.113.7:51234                 | 203.0.113.7
            198.51.100.1, 203.0.113.7         | 203.0.113.7
            203.0.113.7, 10.1.2.3, fd00::1    | 203.0.113.7
            10.9.9.9, 203.0.113.7, 10.1.2.3   | 203.0.113.7
            10.9.9.9, 10.1.2.3                | 10.9.9.9
            ::ffff:203.0.113.7                | 203.0.113.7
            [2001:db8::1]:443                 | 2001:db8:0:0:0:0:0:1
            fe80::1%eth0                      | fe80:0:0:0:0:0:0:1
            unknown                           | 127.0.0.1
            999.1.1.1                         | 127.0.0.1
            """)
    void theClientIsTheLastAddressThatIsNotATrustedProxy(String header, String client) {
        Request request = resolve("cryo.proxy.trusted=127.0.0.1,10.0.0.0/8,fd00::/8", "X-Forwarded-For", header);

        assertThat(request.remoteAddress()).isEqualTo(client);
    }

    @Test
    void hostAndSchemeComeFromTheProxy() {
        Request request = resolve(
                "cryo.proxy.trusted=127.0.0.0/8",
                "X-Forwarded-Host",
                "shop.example",
                "X-Forwarded-Port",
                "8443",
                "X-Forwarded-Proto",
                "https");

        assertThat(request.header("host")).hasValue("shop.example:8443");
        assertThat(request.isSecure()).isTrue();
    }

    @Test
    void onlyTheChosenFamilyOfHeadersCounts() {
        String[] both = {
            "Forwarded",
                    "for=198.51.100.1;host=other.example, for=\"[2001:db8::1]:1\";Host=\"shop.example\";proto=https",
            "X-Forwarded-For", "203.0.113.7"
        };

        Request standard = resolve("cryo.proxy.trusted=127.0.0.1 cryo.proxy.headers=forwarded", both);
        Request customary = resolve("cryo.proxy.trusted=127.0.0.1", both);

        assertThat(standard.remoteAddress()).isEqualTo("2001:db8:0:0:0:0:0:1");
        assertThat(standard.header("Host")).hasValue("shop.example");
        assertThat(customary.remoteAddress()).isEqualTo("203.0.113.7");
        assertThat(customary.header("Host")).hasValue("localhost:8080");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "cryo.proxy.trusted=10.0.0.0/8,::1"})
    void aStrangersHeadersChangeNothing(String settings) {
        Request request = resolve(settings, "X-Forwarded-For", "203.0.113.7", "X-Forwarded-Host", "shop.example");

        assertThat(request.remoteAddress()).isEqualTo("127.0.0.1");
        assertThat(request.header("Host")).hasValue("localhost:8080");
    }

    @ParameterizedTest
    @ValueSource(strings = {"nginx", "10.0.0.0/33", "10.0.0/8", "10.0.0.0/", "*"})
    void anythingButAnAddressOrANetworkStopsTheStart(String entry) {
        assertThatThrownBy(() -> resolve("cryo.proxy.trusted=" + entry))
                .hasMessageContaining("cryo.proxy.trusted=" + entry);
    }
}
