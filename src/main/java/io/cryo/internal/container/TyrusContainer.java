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
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Tyrus, the WebSocket implementation of the standalone server and of GlassFish. */
class TyrusContainer implements Container {
    final ReflectiveAccess hooks;
    private final Optional<Internals> internals;

    /** The parts of Tyrus that an annotated endpoint needs adjusted. */
    private record Internals(
            Field binaryBuffer,
            Field fragments,
            Field endpoint,
            Field components,
            Method coder,
            Constructor<?> errors) {
        static Internals find(Object webSockets) throws ReflectiveOperationException {
            Class<?> session = ReflectiveAccess.classNear(webSockets, "org.glassfish.tyrus.core.TyrusSession");
            Class<?> errors = ReflectiveAccess.classNear(webSockets, "org.glassfish.tyrus.core.ErrorCollector");
            Field binaryBuffer = ReflectiveAccess.field(session, "binaryBuffer");
            Field endpoint = ReflectiveAccess.field(session, "endpointWrapper");
            Field components = ReflectiveAccess.field(endpoint.getType(), "componentProvider");
            return new Internals(
                    binaryBuffer,
                    ReflectiveAccess.field(binaryBuffer.getType(), "list"),
                    endpoint,
                    components,
                    components
                            .getType()
                            .getMethod("getCoderInstance", Class.class, Session.class, EndpointConfig.class, errors),
                    errors.getConstructor());
        }
    }

    TyrusContainer(ReflectiveAccess hooks, Optional<Object> webSockets) {
        this.hooks = hooks;
        internals = webSockets.flatMap(found ->
                hooks.attempt("bound fragmented messages on an annotated endpoint", () -> Internals.find(found)));
    }

    @Override
    public String name() {
        return hooks.server();
    }

    @Override
    public boolean boundsAnnotatedEndpoint() {
        return internals.isPresent();
    }

    @Override
    public void bound(AnnotatedConnection connection) {
        Internals tyrus = internals.orElseThrow();
        Session session = connection.session();
        try {
            tyrus.fragments().set(tyrus.binaryBuffer().get(session), new JoinedFragments(connection));
            // Left to itself, Tyrus would initialize the decoder with the configuration that all connections share.
            tyrus.coder()
                    .invoke(
                            tyrus.components().get(tyrus.endpoint().get(session)),
                            connection.decoderType(),
                            session,
                            new SessionConfig(session.getUserProperties()),
                            tyrus.errors().newInstance());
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
