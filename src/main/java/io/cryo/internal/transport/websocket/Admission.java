package io.cryo.internal.transport.websocket;

import io.cryo.internal.http.Upgrade;
import org.jspecify.annotations.Nullable;

/**
 * A route's consent to one upgrade, on its way to the endpoint. It travels with the thread that runs the handshake,
 * since a configurator is asked for the subprotocol without being shown the request.
 */
public record Admission(Upgrade.Accepted accepted, SocketControl socket, Closer closer) {
    private static final ThreadLocal<@Nullable Admission> CURRENT = new ThreadLocal<>();

    /** Lets the handshake that this thread runs next succeed, until the result is closed. Any other is refused. */
    public Handshake beginHandshake() {
        CURRENT.set(this);
        return CURRENT::remove;
    }

    static @Nullable Admission current() {
        Admission admission = CURRENT.get();
        if (admission == null) {
            CURRENT.remove();
        }
        return admission;
    }

    /** The time during which a thread carries an admission. */
    public interface Handshake extends AutoCloseable {
        @Override
        void close();
    }
}
