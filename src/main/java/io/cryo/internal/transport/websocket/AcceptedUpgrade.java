package io.cryo.internal.transport.websocket;

import io.cryo.internal.container.Container;
import io.cryo.internal.container.SocketControl;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.CloseCode;
import jakarta.websocket.Session;
import org.jspecify.annotations.Nullable;

/**
 * An upgrade request that a route has accepted, with everything that the endpoint needs to open the connection. During
 * the handshake it is kept in a thread local, because the container asks the configurator for the subprotocol without
 * passing the request.
 */
public record AcceptedUpgrade(
        Upgrade.Accepted accepted,
        SocketControl socket,
        Container container,
        SessionCloser closer,
        ReadPause.Limit pauses) {
    static final String KEY = AcceptedUpgrade.class.getName();

    private static final ThreadLocal<@Nullable AcceptedUpgrade> CURRENT = new ThreadLocal<>();

    /**
     * Makes the handshake that this thread runs next succeed, until the result is closed. {@link UpgradeConfigurator}
     * refuses every other handshake.
     */
    public Handshake beginHandshake() {
        CURRENT.set(this);
        return CURRENT::remove;
    }

    static @Nullable AcceptedUpgrade current() {
        AcceptedUpgrade upgrade = CURRENT.get();
        if (upgrade == null) {
            CURRENT.remove();
        }
        return upgrade;
    }

    /**
     * Removes the accepted upgrade from a session that has just opened, and returns it. A session without one was not
     * authenticated, so it is closed and the result is null.
     */
    public static @Nullable AcceptedUpgrade claim(Session session) {
        if (session.getUserProperties().remove(KEY) instanceof AcceptedUpgrade upgrade) {
            return upgrade;
        }
        SessionCloser.closeNow(session, CloseCode.POLICY_VIOLATION, "not admitted");
        return null;
    }

    /** Removes the upgrade from the thread when it is closed. */
    public interface Handshake extends AutoCloseable {
        @Override
        void close();
    }
}
