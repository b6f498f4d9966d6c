package io.cryo.internal.container;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/**
 * The Grizzly connection beneath a request on GlassFish or Payara. These servers never close the socket of a peer that
 * has stopped reading, so we have to.
 */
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
    public void abort() {
        ReflectiveAccess.call(terminate, connection);
    }

    @Override
    public boolean readsPastBody() {
        return true;
    }

    /**
     * Closes the socket and clears the request's upgrade handler. One of the server's pool threads keeps the request,
     * and through that handler it would keep the application's classes loaded.
     */
    @Override
    @SuppressWarnings("ReferenceEquality")
    public void forget() {
        // On Grizzly this is an ordinary close, so the kernel still delivers the bytes that it has accepted.
        abort();
        try {
            if (handler != null && handlerOfRequest.get(request) == handler) {
                handlerOfRequest.set(request, null);
            }
        } catch (IllegalAccessException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
