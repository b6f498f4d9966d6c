package io.cryo.internal.transport.servlet;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.websocket.SocketControl;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletRequestWrapper;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** Reaches the Grizzly connection beneath a request on Payara, which itself never gives up on a stalled peer. */
final class PayaraSocket implements SocketControl {
    private static final Log LOG = Log.of(PayaraSocket.class);
    private static final String FACADE = "org.apache.catalina.connector.RequestFacade";
    private static final String[] PATH_TO_CONNECTION = {"getCoyoteRequest", "getContext", "getConnection"};

    private final Object request;
    private final Field handlerOfRequest;
    private final Object connection;
    private final Method terminate;
    private volatile @Nullable Object handler;

    private PayaraSocket(Object facade) throws ReflectiveOperationException {
        request = facade.getClass().getMethod("getUnwrappedCoyoteRequest").invoke(facade);
        handlerOfRequest = request.getClass()
                .getMethod("getHttpUpgradeHandler")
                .getDeclaringClass()
                .getDeclaredField("httpUpgradeHandler");
        handlerOfRequest.setAccessible(true);
        Object step = request;
        for (String getter : PATH_TO_CONNECTION) {
            step = step.getClass().getMethod(getter).invoke(step);
        }
        connection = step;
        terminate = step.getClass().getMethod("terminateSilently");
    }

    /** The request's socket, or {@link SocketControl#NONE} on any other container. Call it on the request's thread. */
    static SocketControl of(ServletRequest request) {
        Object facade = request;
        while (facade instanceof ServletRequestWrapper wrapper) {
            facade = wrapper.getRequest();
        }
        if (!facade.getClass().getName().equals(FACADE)) {
            return NONE;
        }
        try {
            return new PayaraSocket(facade);
        } catch (ReflectiveOperationException | RuntimeException otherVersion) {
            LOG.debug(() -> "This container's sockets are out of reach: " + otherVersion);
            return NONE;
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
        try {
            terminate.invoke(connection);
        } catch (ReflectiveOperationException failure) {
            LOG.debug(() -> "Releasing a socket failed: " + failure);
        }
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
