package io.cryo.internal.feature;

import java.util.List;

/** A protocol or service that installs itself in a node. */
public interface Feature {
    /**
     * Reads all of the feature's settings, and if it is on, adds its routes, services and stop hooks. Throwing stops
     * the start.
     */
    void install(ServerContext server);

    /**
     * The public interfaces that {@link #install} always {@link ServerContext#provide provides}. Each becomes a CDI
     * bean.
     */
    default List<Class<?>> services() {
        return List.of();
    }
}
