package io.cryo.support;

import io.cryo.internal.util.Host;
import jakarta.annotation.Priority;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** A {@link Host} for tests without CDI. The given objects are its components and beans, and it records every event. */
public final class RecordingHost implements Host {
    private final List<Object> components;
    private final List<Object> events = new CopyOnWriteArrayList<>();
    private final List<Consumer<Object>> observers = new CopyOnWriteArrayList<>();

    public RecordingHost(Object... components) {
        this.components = List.of(components);
    }

    public <E> void observe(Class<E> type, Consumer<E> observer) {
        observers.add(event -> {
            if (type.isInstance(event)) {
                observer.accept(type.cast(event));
            }
        });
    }

    public <E> List<E> events(Class<E> type) {
        return events.stream().filter(type::isInstance).map(type::cast).toList();
    }

    @Override
    public <T> List<T> components(Class<T> type) {
        return components.stream().filter(type::isInstance).map(type::cast).toList();
    }

    @Override
    public int priorityOf(Object component) {
        Priority priority = component.getClass().getAnnotation(Priority.class);
        return priority == null ? Integer.MAX_VALUE : priority.value();
    }

    @Override
    public List<Bean> beans(Predicate<Class<?>> matching) {
        return components.stream()
                .filter(bean -> matching.test(bean.getClass()))
                .<Bean>map(Shared::new)
                .toList();
    }

    @Override
    public void fire(Object event) {
        events.add(event);
        observers.forEach(observer -> observer.accept(event));
    }

    @Override
    public void inRequestScope(Runnable task) {
        task.run();
    }

    @Override
    public ThreadFactory threads() {
        return Executors.defaultThreadFactory();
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
}
