package io.cryo.internal.transport.servlet;

import io.cryo.internal.core.Core;
import io.cryo.internal.transport.direct.Transport;
import io.cryo.internal.transport.websocket.Closer;
import jakarta.servlet.ServletContext;

/** The values of {@code cryo.transport} in a container. */
final class Upgraders {
    private Upgraders() {}

    static Upgrader chosen(ServletContext context, Core core) {
        Closer closer = new Closer(core.workers(), core.timers());
        core.onStop(closer::stop);
        return switch (Transport.chosen(core.settings())) {
            case DIRECT -> new DirectUpgrader(core, closer);
            case CONTAINER ->
                new ContainerUpgrader(
                        context,
                        core.routes().webSocketPaths(),
                        core.sessions().settings().maxMessageSize(),
                        closer);
        };
    }
}
