package io.cryo.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Checks the helper that runs JavaScript tests, and the proxy with which those tests break connections. */
class NodeJsTest {
    @BeforeAll
    static void needsNode() {
        Programs.require("node");
        Programs.require("npm");
    }

    @Test
    void theProxyFailsAsTold() {
        assertThat(NodeJs.test("support/proxy.test.js").run()).contains("the proxy forwards");
    }

    @Test
    void aFailureCarriesNodesOutput() {
        assertThatThrownBy(() -> NodeJs.test("support/absent.test.js").run())
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining("Could not find");
    }
}
