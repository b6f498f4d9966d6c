package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.config.Settings;

/** The values of {@code cryo.transport}: who frames WebSocket messages. */
public enum Transport {
    /** The runtime's Jakarta WebSocket. */
    CONTAINER,
    /** This package. */
    DIRECT;

    public static Transport chosen(Settings settings) {
        return settings.choice("cryo.transport", CONTAINER);
    }
}
