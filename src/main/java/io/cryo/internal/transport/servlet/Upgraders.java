package io.cryo.internal.transport.servlet;

import io.cryo.internal.core.Core;
import io.cryo.internal.transport.websocket.Closer;
import jakarta.servlet.ServletContext;

/** The values of {@code cryo.transport} in a container. */
final class Upgraders {
    private enum Transport {
        CONTAINER
    }

    private Upgraders() {}

    static Upgrader chosen(ServletContext context, Core core) {
        return switch (core.settings().choice("cryo.transport", Transport.CONTAINER)) {
            case CONTAINER ->
                new ContainerUpgrader(
                        context,
                        core.routes().webSocketPaths(),
                        core.sessions().settings().maxMessageSize(),
                        new Closer(core.workers(), core.timers()));
        };
    }
}
