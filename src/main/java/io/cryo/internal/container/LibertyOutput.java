package io.cryo.internal.container;

import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Log;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Writes frames to the TCP channel beneath Liberty's WebSocket, without blocking. Liberty's own asynchronous send would
 * pass each message through its selector and its thread pool. Each write takes Liberty's write permit, so it cannot
 * interleave with Liberty's own pongs and close frame.
 */
final class LibertyOutput implements GatheringSocket.Output, InvocationHandler {
    private static final Log LOG = Log.of(LibertyOutput.class);
    private static final long ALL_DATA = -1;
    private static final int NO_TIMEOUT = -1;

    private static volatile @Nullable Api known;

    private record Write(Object buffer, WriteCallback callback) {}

    private final Api api;
    private final Object link;
    private final Object pool;
    private final Object channel;
    private final Object completion;
    private final AtomicReference<@Nullable Write> inFlight = new AtomicReference<>();

    LibertyOutput(Object link) throws ReflectiveOperationException {
        this.link = link;
        api = apiOf(link);
        pool = api.pool.invoke(link);
        channel = api.channel.invoke(ReflectiveAccess.get(link, "tcpConnection"));
        completion = Proxy.newProxyInstance(api.callback.getClassLoader(), new Class<?>[] {api.callback}, this);
    }

    private static Api apiOf(Object link) throws ReflectiveOperationException {
        Api found = known;
        if (found == null || !found.acquireWrite.getDeclaringClass().isInstance(link)) {
            found = new Api(link.getClass());
            known = found;
        }
        return found;
    }

    @Override
    public boolean write(ByteBuffer frames, WriteCallback callback) {
        try {
            Object buffer = api.allocate.invoke(pool, frames.remaining());
            ((ByteBuffer) api.bytes.invoke(buffer)).put(frames).flip();
            if (!api.acquireWrite.invoke(link, false, false, false).toString().equals("OK")) {
                api.release.invoke(buffer);
                return false;
            }
            inFlight.set(new Write(buffer, callback));
            api.setBuffer.invoke(channel, buffer);
            if (api.write.invoke(channel, ALL_DATA, completion, false, NO_TIMEOUT) != null) {
                end(true);
            }
            return true;
        } catch (ReflectiveOperationException failure) {
            LOG.debug(() -> "A write failed: " + failure);
            return end(false);
        }
    }

    /** Receives Liberty's {@code complete} or {@code error} for a write that could not finish at once. */
    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
            throws ReflectiveOperationException {
        if (method.getDeclaringClass() == Object.class) {
            return method.invoke(this, arguments);
        }
        end(method.getName().equals("complete"));
        return null;
    }

    /** Ends the write in flight and reports its result. Returns false if there was none. */
    private boolean end(boolean written) {
        Write write = inFlight.getAndSet(null);
        if (write == null) {
            return false;
        }
        try {
            // After a failure Liberty may still hold the buffer, so that one is left to the collector.
            if (written) {
                api.release.invoke(write.buffer());
            }
            api.endWrite.invoke(link);
        } catch (ReflectiveOperationException failure) {
            LOG.warn("Could not hand a connection back to Liberty", failure);
        }
        write.callback().done(written);
        return true;
    }

    /** Liberty's methods, all found before the first is called. */
    private static final class Api {
        final Method acquireWrite;
        final Method endWrite;
        final Method pool;
        final Method allocate;
        final Method bytes;
        final Method release;
        final Method channel;
        final Method setBuffer;
        final Method write;
        final Class<?> callback;

        Api(Class<?> link) throws ReflectiveOperationException {
            acquireWrite = link.getMethod("okToWrite", boolean.class, boolean.class, boolean.class);
            endWrite = link.getMethod("signalNotWriting");
            pool = link.getMethod("getBufferManager");
            allocate = pool.getReturnType().getMethod("allocateDirect", int.class);
            Class<?> buffer = allocate.getReturnType();
            bytes = buffer.getMethod("getWrappedByteBuffer");
            release = buffer.getMethod("release");
            channel = link.getDeclaredField("tcpConnection").getType().getMethod("getWriteInterface");
            callback = Class.forName(
                    "com.ibm.wsspi.tcpchannel.TCPWriteCompletedCallback",
                    false,
                    Objects.requireNonNull(link.getClassLoader()));
            setBuffer = channel.getReturnType().getMethod("setBuffer", buffer);
            write = channel.getReturnType().getMethod("write", long.class, callback, boolean.class, int.class);
        }
    }
}
