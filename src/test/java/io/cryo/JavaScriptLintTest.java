package io.cryo;

import io.cryo.support.NodeJs;
import org.junit.jupiter.api.Test;

/** Runs the checks of {@code package.json}. {@code npm run format} mends most findings. */
class JavaScriptLintTest {
    @Test
    void sourceAndTestsAreFormattedAndPassTheLinter() {
        NodeJs.runScript("lint");
    }

    @Test
    void sourceIsWellTypedAndMatchesTheServedDeclarations() {
        NodeJs.runScript("types");
    }
}
