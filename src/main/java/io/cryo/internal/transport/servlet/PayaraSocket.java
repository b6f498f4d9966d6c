package io.cryo.internal.transport.servlet;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.websocket.SocketControl;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletRequestWrapper;
import java.lang.reflect.Method;

/** Reaches the Grizzly connection beneath a request on Payara, which itself never gives up on a stalled peer. */
final class PayaraSocket implements SocketControl {
    private static final Log LOG = Log.of(PayaraSocket.class);
    private static final String FACADE = "org.apache.catalina.connector.RequestFacade";
    private static final String[] PATH_TO_CONNECTION = {
        "getUnwrappedCoyoteRequest", "getCoyoteRequest", "getContext", "getConnection"
    };

    private final Object connection;
    private final Method terminate;

    private PayaraSocket(Object connection, Method terminate) {
        this.connection = connection;
        this.terminate = terminate;
    }

    /** The request's socket, or {@link SocketControl#NONE} on any other container. Call it on the request's thread. */
    static SocketControl of(ServletRequest request) {
        Object step = request;
        while (step instanceof ServletRequestWrapper wrapper) {
            step = wrapper.getRequest();
        }
        if (!step.getClass().getName().equals(FACADE)) {
            return NONE;
        }
        try {
            for (String getter : PATH_TO_CONNECTION) {
                step = step.getClass().getMethod(getter).invoke(step);
            }
            return new PayaraSocket(step, step.getClass().getMethod("terminateSilently"));
        } catch (ReflectiveOperationException | RuntimeException otherVersion) {
            LOG.debug(() -> "This container's sockets are out of reach: " + otherVersion);
            return NONE;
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
}
