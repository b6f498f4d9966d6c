package io.cryo.internal.container;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** The Grizzly connection beneath a request on GlassFish or Payara, which never give up on a stalled peer. */
final class GlassFishSocket implements SocketControl {
    private final Object request;
    private final Field handlerOfRequest;
    private final Object connection;
    private final Method terminate;
    private volatile @Nullable Object handler;

    GlassFishSocket(Object facade) throws ReflectiveOperationException {
        request = ReflectiveAccess.get(facade, "getUnwrappedCoyoteRequest()");
        handlerOfRequest = ReflectiveAccess.field(request.getClass(), "httpUpgradeHandler");
        connection = ReflectiveAccess.get(grizzlyRequestOf(request), "getContext()", "getConnection()");
        terminate = connection.getClass().getMethod("terminateSilently");
    }

    private static Object grizzlyRequestOf(Object request) throws ReflectiveOperationException {
        try {
            return ReflectiveAccess.get(request, "getCoyoteRequest()");
        } catch (NoSuchMethodException renamedByGlassFish) {
            return ReflectiveAccess.get(request, "getGrizzlyRequest()");
        }
    }

    @Override
    public void opened() {
        try {
            handler = handlerOfRequest.get(request);
        } catch (IllegalAccessException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    @Override
    public void release() {
        ReflectiveAccess.call(terminate, connection);
    }

    @Override
    public boolean readsPastBody() {
        return true;
    }

    /** A pool thread keeps the request, and through its upgrade handler the application's classes. */
    @Override
    @SuppressWarnings("ReferenceEquality")
    public void forget() {
        // This leaves the kernel what it has taken.
        release();
        try {
            if (handler != null && handlerOfRequest.get(request) == handler) {
                handlerOfRequest.set(request, null);
            }
        } catch (IllegalAccessException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
