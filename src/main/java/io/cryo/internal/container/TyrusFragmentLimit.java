package io.cryo.internal.container;

import io.cryo.internal.transport.Fragments;
import jakarta.websocket.Decoder;
import jakarta.websocket.Encoder;
import jakarta.websocket.EndpointConfig;
import jakarta.websocket.Session;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.AbstractList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Limits the memory that a fragmented message can take in Tyrus, the WebSocket implementation of GlassFish and Payara,
 * so that the annotated endpoint can take whole messages there. It also gives each connection's decoder its own
 * configuration. The constructor finds all the internals that this needs, and fails on a version without them.
 */
final class TyrusFragmentLimit {
    private final Field binaryBuffer;
    private final Field fragments;
    private final Field endpoint;
    private final Field components;
    private final Method coder;
    private final Constructor<?> errors;

    TyrusFragmentLimit(Object webSockets) throws ReflectiveOperationException {
        Class<?> session = ReflectiveAccess.classNear(webSockets, "org.glassfish.tyrus.core.TyrusSession");
        Class<?> collector = ReflectiveAccess.classNear(webSockets, "org.glassfish.tyrus.core.ErrorCollector");
        binaryBuffer = ReflectiveAccess.field(session, "binaryBuffer");
        fragments = ReflectiveAccess.field(binaryBuffer.getType(), "list");
        endpoint = ReflectiveAccess.field(session, "endpointWrapper");
        components = ReflectiveAccess.field(endpoint.getType(), "componentProvider");
        coder = components
                .getType()
                .getMethod("getCoderInstance", Class.class, Session.class, EndpointConfig.class, collector);
        errors = collector.getConstructor();
    }

    void apply(AnnotatedConnection connection) {
        Session session = connection.session();
        try {
            fragments.set(binaryBuffer.get(session), new JoinedFragments(connection));
            // Create the decoder now, or Tyrus would initialize it with the configuration that all connections share.
            coder.invoke(
                    components.get(endpoint.get(session)),
                    connection.decoderType(),
                    session,
                    new SessionConfig(session.getUserProperties()),
                    errors.newInstance());
        } catch (ReflectiveOperationException probedAtTheStart) {
            throw new IllegalStateException(probedAtTheStart);
        }
    }

    private record SessionConfig(Map<String, Object> getUserProperties) implements EndpointConfig {
        @Override
        public List<Class<? extends Encoder>> getEncoders() {
            return List.of();
        }

        @Override
        public List<Class<? extends Decoder>> getDecoders() {
            return List.of();
        }
    }

    /**
     * Takes the place of the list in which Tyrus keeps a message's fragments. Tyrus bounds their bytes but not their
     * number, so empty or tiny fragments could fill the heap. This list has at most one element, which holds them all.
     */
    private static final class JoinedFragments extends AbstractList<ByteBuffer> {
        private final AnnotatedConnection connection;
        private @Nullable ByteBuffer joined;

        JoinedFragments(AnnotatedConnection connection) {
            this.connection = connection;
        }

        @Override
        public boolean add(ByteBuffer fragment) {
            joined = Fragments.append(
                    joined, fragment, connection.session().getMaxBinaryMessageBufferSize(), connection::reportBuffered);
            return true;
        }

        @Override
        public ByteBuffer get(int index) {
            return Objects.requireNonNull(joined).duplicate().flip();
        }

        @Override
        public int size() {
            return joined == null ? 0 : 1;
        }

        @Override
        public void clear() {
            if (joined != null) {
                joined = null;
                connection.reportBuffered(0);
            }
        }
    }
}
