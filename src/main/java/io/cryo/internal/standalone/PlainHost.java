package io.cryo.internal.standalone;

import io.cryo.internal.util.Host;
import io.cryo.internal.util.OwnedThreads;
import jakarta.enterprise.inject.Instance;
import jakarta.enterprise.inject.spi.Bean;
import java.lang.annotation.Annotation;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The {@link Host} for an application without CDI, which consists of objects, classes to instantiate, and listeners.
 */
public final class PlainHost implements Host {
    private final List<Bean> beans;
    private final List<Consumer<Object>> listeners;
    private final ClassLoader loader = Thread.currentThread().getContextClassLoader();

    /**
     * Copies both lists.
     *
     * @param components shared objects, and classes that are instantiated for each use
     * @param listeners each is shown every event
     */
    public PlainHost(List<Object> components, List<Consumer<Object>> listeners) {
        this.beans = components.stream()
                .<Bean>map(given -> given instanceof Class<?> type ? Dependent.of(type) : new Shared(given))
                .toList();
        this.listeners = List.copyOf(listeners);
    }

    @Override
    public <T> List<T> components(Class<T> type) {
        return beans(type::isAssignableFrom).stream()
                .map(bean -> type.cast(bean.instance().get()))
                .sorted(Comparator.comparingInt(this::priorityOf))
                .toList();
    }

    /** Finds {@code @Priority} by its name, since a plain application need not have the annotation's jar. */
    @Override
    public int priorityOf(Object component) {
        for (Annotation annotation : component.getClass().getAnnotations()) {
            if (annotation.annotationType().getName().equals("jakarta.annotation.Priority")) {
                try {
                    return (Integer)
                            annotation.annotationType().getMethod("value").invoke(annotation);
                } catch (ReflectiveOperationException impossible) {
                    throw new LinkageError("Priority has no value", impossible);
                }
            }
        }
        return Integer.MAX_VALUE;
    }

    @Override
    public List<Bean> beans(Predicate<Class<?>> matching) {
        return beans.stream().filter(bean -> matching.test(bean.type())).toList();
    }

    @Override
    public void fire(Object event) {
        for (Consumer<Object> listener : listeners) {
            listener.accept(event);
        }
    }

    @Override
    public void inRequestScope(Runnable task) {
        task.run();
    }

    @Override
    public ThreadFactory threads() {
        return OwnedThreads.plain(loader);
    }

    private record Shared(Object get) implements Bean, Instance {
        @Override
        public Class<?> type() {
            return get.getClass();
        }

        @Override
        public Instance instance() {
            return this;
        }

        @Override
        public void close() {}
    }

    private record Dependent(Class<?> type, Constructor<?> constructor) implements Bean {
        static Dependent of(Class<?> type) {
            try {
                Constructor<?> constructor = type.getDeclaredConstructor();
                constructor.trySetAccessible();
                return new Dependent(type, constructor);
            } catch (NoSuchMethodException absent) {
                throw new IllegalArgumentException(
                        type.getName() + " has no constructor without parameters; add an instance of it instead",
                        absent);
            }
        }

        @Override
        public Instance instance() {
            try {
                return new Shared(constructor.newInstance());
            } catch (InvocationTargetException failure) {
                throw new IllegalStateException("The constructor of " + type.getName() + " failed", failure.getCause());
            } catch (ReflectiveOperationException failure) {
                throw new IllegalStateException("Cannot create a " + type.getName(), failure);
            }
        }
    }
}
