package io.cryo.internal.container;

import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Log;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Writes frames to Undertow's WebSocket channel as if they were one message with an empty header. Undertow then sends
 * the bytes unchanged, and in order with its own control frames.
 */
final class UndertowOutput implements GatheringSocket.Output, InvocationHandler {
    private static final Log LOG = Log.of(UndertowOutput.class);
    private static final long NO_TIMEOUT = -1;

    private static volatile @Nullable Api known;

    private final Api api;
    private final Object channel;
    private final Object completion;

    UndertowOutput(Object channel) throws ReflectiveOperationException {
        api = apiOf(channel);
        this.channel = channel;
        completion = Proxy.newProxyInstance(api.callback.getClassLoader(), new Class<?>[] {api.callback}, this);
    }

    private static Api apiOf(Object channel) throws ReflectiveOperationException {
        Api found = known;
        if (found == null) {
            found = new Api(channel);
            known = found;
        }
        return found;
    }

    @Override
    public boolean write(ByteBuffer frames, WriteCallback callback) {
        try {
            Object message = api.newMessage.invoke(channel, api.binary);
            api.header.set(message, api.emptyHeader);
            if ((Boolean) api.setBody.invoke(message, api.pooled.newInstance(frames))) {
                api.flush.invoke(null, channel, completion, message, callback, NO_TIMEOUT);
                return true;
            }
        } catch (ReflectiveOperationException closed) {
            LOG.debug(() -> "A write failed: " + closed.getCause());
        }
        callback.done(false);
        return true;
    }

    /** Receives Undertow's {@code complete} or {@code onError}, whose second argument is the write's callback. */
    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object[] arguments)
            throws ReflectiveOperationException {
        if (method.getDeclaringClass() == Object.class) {
            return method.invoke(this, arguments);
        }
        ((WriteCallback) arguments[1]).done(method.getName().equals("complete"));
        return null;
    }

    /** The parts of Undertow that a write needs, all found before the first write. */
    private static final class Api {
        final Method newMessage;
        final Object binary;
        final Field header;
        final Object emptyHeader;
        final Constructor<?> pooled;
        final Method setBody;
        final Class<?> callback;
        final Method flush;

        Api(Object channel) throws ReflectiveOperationException {
            Class<?> frameType = type(channel, "websockets.core.WebSocketFrameType");
            Class<?> buffer = type(channel, "connector.PooledByteBuffer");
            newMessage = channel.getClass().getMethod("send", frameType);
            binary = frameType.getField("BINARY").get(null);
            Class<?> message = newMessage.getReturnType();
            header = ReflectiveAccess.field(message, "header");
            emptyHeader = header.getType().getConstructor(int.class, buffer).newInstance(0, null);
            pooled = type(channel, "util.ImmediatePooledByteBuffer").getConstructor(ByteBuffer.class);
            setBody = message.getMethod("send", buffer);
            callback = type(channel, "websockets.core.WebSocketCallback");
            flush = type(channel, "websockets.core.WebSockets")
                    .getDeclaredMethod(
                            "flushChannelAsync",
                            newMessage.getDeclaringClass(),
                            callback,
                            message,
                            Object.class,
                            long.class);
            flush.setAccessible(true);
        }

        private static Class<?> type(Object channel, String name) throws ClassNotFoundException {
            return ReflectiveAccess.classNear(channel, "io.undertow." + name);
        }
    }
}
