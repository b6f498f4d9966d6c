package io.cryo.internal.transport.websocket;

import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.container.Container;
import io.cryo.internal.container.SocketControl;
import io.cryo.internal.http.Upgrade;
import jakarta.websocket.Session;
import org.jspecify.annotations.Nullable;

/**
 * A route's consent to one upgrade, on its way to the endpoint. It travels with the thread that runs the handshake,
 * since a configurator is asked for the subprotocol without being shown the request.
 */
public record AcceptedUpgrade(
        Upgrade.Accepted accepted,
        SocketControl socket,
        Container container,
        SessionCloser closer,
        ReadPause.Limit pauses) {
    static final String KEY = AcceptedUpgrade.class.getName();

    private static final ThreadLocal<@Nullable AcceptedUpgrade> CURRENT = new ThreadLocal<>();

    /** Lets the handshake that this thread runs next succeed, until the result is closed. Any other is refused. */
    public Handshake beginHandshake() {
        CURRENT.set(this);
        return CURRENT::remove;
    }

    static @Nullable AcceptedUpgrade current() {
        AcceptedUpgrade admission = CURRENT.get();
        if (admission == null) {
            CURRENT.remove();
        }
        return admission;
    }

    /** Takes the admission out of a session that has just opened. If it has none, closes it and returns null. */
    public static @Nullable AcceptedUpgrade claim(Session session) {
        if (session.getUserProperties().remove(KEY) instanceof AcceptedUpgrade admission) {
            return admission;
        }
        SessionCloser.closeNow(session, CloseCode.POLICY_VIOLATION, "not admitted");
        return null;
    }

    /** The time during which a thread carries an admission. */
    public interface Handshake extends AutoCloseable {
        @Override
        void close();
    }
}
