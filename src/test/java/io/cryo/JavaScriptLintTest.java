package io.cryo;

import io.cryo.support.Node;
import org.junit.jupiter.api.Test;

/** Runs the checks of {@code src/package.json}. {@code npm run format} in that folder mends most findings. */
class JavaScriptLintTest {
    @Test
    void sourceAndTestsAreFormattedAndPassTheLinter() {
        Node.runScript("lint");
    }

    @Test
    void sourceIsWellTypedAndMatchesTheServedDeclarations() {
        Node.runScript("types");
    }
}
