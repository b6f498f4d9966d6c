package io.cryo.internal.util;

import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadFactory;
import java.util.function.Predicate;

/** What the server needs from the application around it: CDI, or the plain-Java builder. Safe from any thread. */
public interface Host {
    /** Returns the application's {@code @Cryo} components of a type, in priority order. Called at the start. */
    <T> List<T> components(Class<T> type);

    /** Returns the priority of a component, even behind a proxy, or {@link Integer#MAX_VALUE} if it has none. */
    int priorityOf(Object component);

    /**
     * The classes whose methods run when a component is called: for a CDI proxy, the class of the bean and those of its
     * decorators. Where those are unknown, the result is the object's own class, which for a proxy overrides every method.
     */
    default List<Class<?>> classesBehind(Object component) {
        return List.of(component.getClass());
    }

    /** Returns the application's beans whose class matches, with any qualifier and scope. Called at the start. */
    List<Bean> beans(Predicate<Class<?>> matching);

    /** The container's or the application's bean of that type without a qualifier, if there is exactly one. */
    default <T> Optional<T> defaultBean(Class<T> type) {
        return Optional.empty();
    }

    /** Calls the event's observers on this thread. An exception from an observer is thrown to the caller. */
    void fire(Object event);

    /** Runs the task with the request scope active, starting and ending one unless this thread has one. */
    void inRequestScope(Runnable task);

    /** The source of every thread of the server. */
    ThreadFactory threads();

    /** Returns the application's tracing, which the server uses for its own spans too. */
    default Tracing tracing() {
        return Tracing.NONE;
    }

    /** A bean of the application. */
    interface Bean {
        /** The class as written, not a proxy. */
        Class<?> type();

        /** Whether it is a CDI alternative, which takes the place of a bean that claims the same name. */
        default boolean isAlternative() {
            return false;
        }

        /** Whether an instance lets that method of the class be called. An EJB shows only its business methods. */
        default boolean exposes(Method method) {
            return true;
        }

        /** A new instance of a dependent bean, or the shared one of any other. */
        Instance instance();
    }

    /** A bean instance in use. */
    interface Instance extends AutoCloseable {
        Object get();

        /** Destroys a dependent instance; does nothing to a shared one. */
        @Override
        void close();
    }
}
