package io.cryo.internal.feature;

import java.util.List;

/** A protocol or service built on the core. */
public interface Feature {
    /**
     * Reads all of the feature's settings, and if it is on, adds its routes, services and stop hooks. Throwing stops
     * the start.
     */
    void install(ServerContext server);

    /** The public interfaces that {@link #install} always {@link ServerContext#provide provides}; each becomes a CDI bean. */
    default List<Class<?>> services() {
        return List.of();
    }
}
