package io.cryo.internal.container;

import jakarta.websocket.MessageHandler;
import jakarta.websocket.Session;

/** Finds the handlers through which Tyrus calls an annotated endpoint, for a server that reads the frames itself. */
public final class TyrusHandlers {
    private TyrusHandlers() {}

    /** Returns the handler that calls the {@code @OnMessage} method for whole messages of that type. */
    @SuppressWarnings("unchecked") // The handler's getType() names its type argument.
    public static <T> MessageHandler.Whole<T> find(Session session, Class<T> type) {
        try {
            for (MessageHandler handler : session.getMessageHandlers()) {
                if (ReflectiveAccess.get(handler, "getType()").equals(type)) {
                    return (MessageHandler.Whole<T>) handler;
                }
            }
        } catch (ReflectiveOperationException otherVersion) {
            throw unsupported(otherVersion);
        }
        throw new IllegalArgumentException("The endpoint takes no " + type.getName());
    }

    /** Makes Tyrus drop the endpoint instance that it keeps for a closed session, if it has one. */
    public static void discardEndpoint(Session session) {
        try {
            Object components = ReflectiveAccess.get(session, "endpointWrapper", "componentProvider");
            components.getClass().getMethod("removeSession", Session.class).invoke(components, session);
        } catch (ReflectiveOperationException otherVersion) {
            throw unsupported(otherVersion);
        }
    }

    private static IllegalStateException unsupported(ReflectiveOperationException cause) {
        return new IllegalStateException("This version of Tyrus is not supported; set cryo.transport=direct", cause);
    }
}
