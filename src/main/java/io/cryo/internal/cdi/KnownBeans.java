package io.cryo.internal.cdi;

import jakarta.annotation.Priority;
import jakarta.enterprise.inject.spi.Annotated;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.Decorator;
import jakarta.enterprise.inject.spi.Interceptor;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Every bean of the deployment, noted as CDI finds it: on Payara, a library's bean manager cannot see the WAR's. */
final class KnownBeans {
    private final Map<Bean<?>, Integer> priorities = new ConcurrentHashMap<>();

    void add(Bean<?> bean, @Nullable Annotated declaration) {
        if (!(bean instanceof Decorator || bean instanceof Interceptor)) {
            Priority priority = declaration == null ? null : declaration.getAnnotation(Priority.class);
            priorities.put(bean, priority == null ? Integer.MAX_VALUE : priority.value());
        }
    }

    /** By priority, then by class name. */
    List<Bean<?>> matching(Predicate<Bean<?>> wanted) {
        return priorities.keySet().stream()
                .filter(wanted)
                .sorted(Comparator.<Bean<?>>comparingInt(this::priorityOf)
                        .thenComparing(bean -> bean.getBeanClass().getName()))
                .toList();
    }

    int priorityOf(Bean<?> bean) {
        return priorities.getOrDefault(bean, Integer.MAX_VALUE);
    }
}
