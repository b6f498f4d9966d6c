package io.cryo.internal.container;

import io.cryo.internal.util.Log;
import jakarta.servlet.ServletRequest;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Runs hooks, which use reflection on the internals of one server. If this version of the server lacks what a hook
 * needs, one warning is logged and the caller falls back to the standard API. Thread-safe.
 */
final class ReflectiveAccess {
    /** The purpose of the hook behind {@link SocketControl#abort()}, for the warning. */
    static final String ABORT = "close the socket of a peer that has stopped reading";

    /** The purpose of the hooks behind {@link GatheringSocket}. */
    static final String GATHER = "put several frames in one write";

    private static final Log LOG = Log.of(ReflectiveAccess.class);

    private final String server;
    private final Set<String> missing = ConcurrentHashMap.newKeySet();

    /** Code that uses a server's internals, and so may fail on another version. */
    interface Hook<T> {
        T run() throws ReflectiveOperationException, IOException;
    }

    ReflectiveAccess(String server) {
        this.server = server;
    }

    String server() {
        return server;
    }

    /**
     * Runs the hook and returns its result, or an empty value if it failed.
     *
     * @param purpose what the hook does, worded to follow "Cryo cannot" in the warning
     */
    <T> Optional<T> attempt(String purpose, Hook<T> hook) {
        try {
            return Optional.of(hook.run());
        } catch (ReflectiveOperationException | IOException | RuntimeException | LinkageError otherVersion) {
            if (missing.add(purpose)) {
                LOG.warn("On this version of " + server + " Cryo cannot " + purpose
                        + ", and falls back to the standard API; see its deployment page for what that costs ("
                        + otherVersion + ")");
            }
            return Optional.empty();
        }
    }

    /** The accessible field of that name in the class or a superclass. */
    static Field field(Class<?> owner, String name) throws NoSuchFieldException {
        for (Class<?> type = owner; type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.getName().equals(name)) {
                    field.setAccessible(true);
                    return field;
                }
            }
        }
        throw new NoSuchFieldException(owner.getName() + "." + name);
    }

    /** Follows a path of fields and, where a step ends in {@code ()}, of public methods without parameters. */
    static Object get(Object start, String... steps) throws ReflectiveOperationException {
        Object current = start;
        for (String step : steps) {
            Object next;
            if (step.endsWith("()")) {
                Method getter = current.getClass().getMethod(step.substring(0, step.length() - 2));
                getter.setAccessible(true);
                next = getter.invoke(current);
            } else {
                next = field(current.getClass(), step).get(current);
            }
            current = Objects.requireNonNull(next, step);
        }
        return current;
    }

    /**
     * Loads a class through the class loader of the object's class or of one of its superclasses, because servers
     * spread their classes over many loaders.
     */
    static Class<?> classNear(Object known, String name) throws ClassNotFoundException {
        for (Class<?> type = known.getClass(); type != null; type = type.getSuperclass()) {
            try {
                return Class.forName(name, false, type.getClassLoader());
            } catch (ClassNotFoundException expected) {
                // The loader of a superclass may see it.
            }
        }
        throw new ClassNotFoundException(name);
    }

    /** Calls a method that was found earlier, on a connection that may have ended meanwhile. */
    static void call(Method method, Object target) {
        try {
            method.invoke(target);
        } catch (ReflectiveOperationException failure) {
            LOG.debug(() -> method.getName() + " failed: " + failure.getCause());
        }
    }

    /** Whether the request has its connection to itself. Under HTTP/2, closing the socket would end others too. */
    static boolean ownsConnection(ServletRequest request) {
        return request.getProtocol().startsWith("HTTP/1");
    }
}
