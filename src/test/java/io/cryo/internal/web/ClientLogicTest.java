package io.cryo.internal.web;

import io.cryo.support.NodeJs;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The JavaScript client against the vectors, and against a scripted server that does what ours never would. */
class ClientLogicTest {
    @ParameterizedTest
    @ValueSource(strings = {"vectors", "cale", "session", "lifecycle", "streams", "topics", "sharing"})
    void passes(String subject) {
        NodeJs.test("client/" + subject + ".test.js").run();
    }
}
