package io.cryo.internal.telemetry;

import io.cryo.internal.session.SessionScope;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Tracing;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.function.Predicate;

/**
 * A {@link Host} that runs the application's observers inside spans. It wraps the real host only while tracing is on.
 */
final class TracedHost implements Host {
    private final Host host;
    private final Tracing tracing;
    private final Predicate<Object> hasObserver;
    private final Map<Class<?>, Boolean> observed = new ConcurrentHashMap<>();

    TracedHost(Host host, Tracing tracing, Predicate<Object> hasObserver) {
        this.host = host;
        this.tracing = tracing;
        this.hasObserver = hasObserver;
    }

    @Override
    public Tracing tracing() {
        return tracing;
    }

    @Override
    public void fire(Object event) {
        if (!observed.computeIfAbsent(event.getClass(), type -> hasObserver.test(event))) {
            host.fire(event);
            return;
        }
        String name = event.getClass().getSimpleName();
        SessionScope.current()
                .map(session -> session.startSpan(name, Tracing.Kind.INTERNAL))
                .orElseGet(() -> tracing.start(name, Tracing.Kind.INTERNAL))
                .run(() -> host.fire(event));
    }

    @Override
    public <T> List<T> components(Class<T> type) {
        return host.components(type);
    }

    @Override
    public int priorityOf(Object component) {
        return host.priorityOf(component);
    }

    @Override
    public List<Class<?>> classesBehind(Object component) {
        return host.classesBehind(component);
    }

    @Override
    public List<Bean> beans(Predicate<Class<?>> matching) {
        return host.beans(matching);
    }

    @Override
    public <T> Optional<T> defaultBean(Class<T> type) {
        return host.defaultBean(type);
    }

    @Override
    public void inRequestScope(Runnable task) {
        host.inRequestScope(task);
    }

    @Override
    public ThreadFactory threads() {
        return host.threads();
    }
}
