package io.cryo.internal.bayeux;

import io.cryo.runtimes.Deployed;
import io.cryo.runtimes.OnEveryRuntime;
import io.cryo.runtimes.Platform;
import io.cryo.support.NodeJs;
import org.junit.jupiter.api.Test;

/** Runs the Bayeux scenarios against a deployed server. */
@OnEveryRuntime
class BayeuxIT {
    @Test
    void allFiveTransportsAndTheBeans(Deployed app) {
        NodeJs.test("bayeux/runtime.test.js")
                .with("BAYEUX_URL", app.http("/faye"))
                // WildFly's own max-post-size is below our limit, and it answers first.
                .with("TOO_LARGE", Platform.is(Platform.WILDFLY) ? "400" : "413")
                .run();
    }
}
