package io.cryo.internal.http;

import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The answer to an upgrade request. */
public sealed interface Upgrade {
    /** Answer with this response and do not upgrade. */
    record Refused(Response response) implements Upgrade {}

    /**
     * Upgrade the connection. Nothing is reserved yet, so an upgrade that then fails needs no clean-up.
     *
     * @param subprotocol to name in the response
     * @param maxMessageSize the largest WebSocket message to accept; a larger one closes with 1009
     * @param opener called once, when the link can be written to and before any message is read from it
     * @param compressible false if compression must not be negotiated, as for messages that are encrypted
     */
    record Accepted(
            @Nullable String subprotocol, int maxMessageSize, Function<Link, LinkListener> opener, boolean compressible)
            implements Upgrade {
        public Accepted(@Nullable String subprotocol, int maxMessageSize, Function<Link, LinkListener> opener) {
            this(subprotocol, maxMessageSize, opener, true);
        }
    }
}
