package io.cryo.internal.cable;

import io.cryo.runtimes.Deployed;
import io.cryo.runtimes.OnEveryRuntime;
import io.cryo.support.NodeJs;
import org.junit.jupiter.api.Test;

/** Runs the Action Cable scenarios against a deployed server. */
@OnEveryRuntime
class CableIT {
    @Test
    void realClientsUseACdiChannelEventsAndTheHttpApi(Deployed app) {
        NodeJs.test("cable/runtime.test.js").with("BASE_URL", app.http("/")).run();
    }
}
