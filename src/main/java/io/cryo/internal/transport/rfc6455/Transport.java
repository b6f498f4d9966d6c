package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.config.Settings;

/** The values of {@code cryo.transport}, which chooses the WebSocket implementation. */
public enum Transport {
    /** The runtime's Jakarta WebSocket. */
    CONTAINER,
    /** The framing of this package, without Jakarta WebSocket. */
    DIRECT;

    public static Transport chosen(Settings settings) {
        return settings.choice("cryo.transport", CONTAINER);
    }
}
