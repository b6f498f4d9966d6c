package io.cryo.internal.demo;

import io.cryo.BinaryReceived;
import io.cryo.StreamReceived;
import io.cryo.TextReceived;
import io.cryo.internal.console.ConsoleFeature;
import io.cryo.internal.feature.Demo;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Log;

/** Echoes every Cryo message and stream to its sender, and serves a page that shows it. */
public final class DemoFeature implements Demo {
    private static final Log LOG = Log.of(DemoFeature.class);

    @Override
    public void install(ServerContext server) {
        server.sessions().addListener(DemoFeature::echo);
        DemoPage.addRoutes(server.routes(), server.cryoPath(), ConsoleFeature.path(server));
        LOG.warn("The demo is on: every protocol and topic is open to anyone. Leave cryo.demo off in production");
    }

    private static void echo(Object event) {
        if (event instanceof TextReceived received) {
            received.session().sendText(received.text());
        } else if (event instanceof BinaryReceived received) {
            received.session().sendBinary(received.data());
        } else if (event instanceof StreamReceived received) {
            received.session()
                    .sendStream(received.stream().name(), received.stream().publisher());
        }
    }
}
