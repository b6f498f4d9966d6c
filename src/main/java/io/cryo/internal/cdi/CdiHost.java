package io.cryo.internal.cdi;

import io.cryo.internal.beans.BeanMethod;
import io.cryo.internal.container.WeldRequestScope;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Meters;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.context.control.RequestContextController;
import jakarta.enterprise.context.spi.CreationalContext;
import jakarta.enterprise.inject.Instance;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Host} of a server that runs in CDI: it finds the application's beans, fires the server's events as CDI
 * events, and activates the request scope.
 */
final class CdiHost implements Host {
    private final BeanManager manager;
    private final KnownBeans known;
    private final ThreadFactory threads;

    /**
     * The instances of the {@code @Cryo} beans, keyed by CDI bean, so that a bean that is both a validator and an
     * extension is created only once.
     */
    private final Map<Object, Instance> components = new ConcurrentHashMap<>();

    private final Map<Object, Integer> componentPriorities = Collections.synchronizedMap(new IdentityHashMap<>());
    private final Set<Class<?>> askedFor = ConcurrentHashMap.newKeySet();
    private final Map<Class<?>, Consumer<Object>> observers = new ConcurrentHashMap<>();
    /**
     * Request context controllers that no thread is using. They are pooled because each is slow to create and serves
     * one thread at a time. A thread local would keep the application in memory after its undeployment.
     */
    private final Deque<RequestContextController> idleControllers = new ConcurrentLinkedDeque<>();

    /** Runs a task in the request scope. It is chosen at the first use, when CDI knows all observers of that scope. */
    private volatile @Nullable Executor requestScope;

    CdiHost(BeanManager manager, KnownBeans known, ThreadFactory threads, boolean allowsHooks) {
        requestScope = allowsHooks ? null : this::runWithController;
        this.manager = manager;
        this.known = known;
        this.threads = threads;
    }

    @Override
    public <T> List<T> components(Class<T> type) {
        askedFor.add(type);
        return known.components(type).stream()
                .map(bean -> {
                    Object component = components
                            .computeIfAbsent(bean, unused -> instantiate(bean, type))
                            .get();
                    componentPriorities.put(component, known.priorityOf(bean));
                    return type.cast(component);
                })
                .toList();
    }

    @Override
    public int priorityOf(Object component) {
        Integer discovered = componentPriorities.get(component);
        if (discovered != null) {
            return discovered;
        }
        Class<?> type = component.getClass();
        // Proxies and intercepted beans are generated subclasses.
        while (type.getName().contains("$$") && type.getSuperclass() != null) {
            type = type.getSuperclass();
        }
        Priority priority = type.getAnnotation(Priority.class);
        return priority == null ? Integer.MAX_VALUE : priority.value();
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // A proxy may pass equals on to its bean.
    public List<Class<?>> classesBehind(Object component) {
        ExtensionClasses classes = new ExtensionClasses(manager, known);
        return known
                .matching(bean ->
                        components.containsKey(bean) && components.get(bean).get() == component)
                .stream()
                .findFirst()
                .or(() -> classes.beanOfProxy(component))
                .flatMap(classes::of)
                .orElse(List.of(component.getClass()));
    }

    @Override
    public List<Bean> beans(Predicate<Class<?>> matching) {
        List<Bean> found = new ArrayList<>();
        for (jakarta.enterprise.inject.spi.Bean<?> bean :
                known.matching(any -> known.isClass(any) && matching.test(any.getBeanClass()))) {
            jakarta.enterprise.inject.spi.Bean<?> effective = known.effective(bean);
            // If the alternative matches too, the loop adds it in its own iteration, so it is skipped here.
            if (effective.equals(bean) || !matching.test(effective.getBeanClass())) {
                found.add(describe(bean.getBeanClass(), effective));
            }
        }
        return found;
    }

    private Bean describe(Class<?> type, jakarta.enterprise.inject.spi.Bean<?> bean) {
        return new Bean() {
            @Override
            public Class<?> type() {
                return type;
            }

            @Override
            public boolean isAlternative() {
                return bean.isAlternative();
            }

            @Override
            public boolean exposes(Method method) {
                boolean asClass = bean.getTypes().contains(type);
                if (asClass) {
                    return !known.isEjb(bean) || Modifier.isPublic(method.getModifiers());
                }
                return bean.getTypes().stream().anyMatch(view -> declares(view, method));
            }

            @Override
            public Instance instance() {
                return instantiate(bean, bean.getTypes().contains(type) ? type : Object.class);
            }
        };
    }

    private static boolean declares(Type view, Method method) {
        Class<?> plain = (Class<?>) (view instanceof ParameterizedType generic ? generic.getRawType() : view);
        return BeanMethod.sameIn(plain, method).isPresent();
    }

    @Override
    public <T> Optional<T> defaultBean(Class<T> type) {
        jakarta.enterprise.inject.Instance<T> found = manager.createInstance().select(type);
        return found.isResolvable() ? Optional.of(found.get()) : Optional.empty();
    }

    boolean wasAskedFor(Class<?> type) {
        return askedFor.contains(type);
    }

    boolean isInUse(jakarta.enterprise.inject.spi.Bean<?> bean) {
        return components.containsKey(bean);
    }

    private <T> Instance instantiate(jakarta.enterprise.inject.spi.Bean<T> bean, Class<?> type) {
        CreationalContext<T> context = manager.createCreationalContext(bean);
        if (bean.getScope() != Dependent.class) {
            return new BeanInstance(manager.getReference(bean, type, context), () -> {});
        }
        T dependent = bean.create(context);
        return new BeanInstance(dependent, () -> bean.destroy(dependent, context));
    }

    /** Returns the meters that report to MicroProfile Metrics, or {@link Meters#NONE} if the server lacks that API. */
    Meters meters() {
        return known.matching(bean -> bean.getTypes().contains(Meters.class)).stream()
                .findFirst()
                .map(bean -> (Meters) components
                        .computeIfAbsent(bean, unused -> instantiate(bean, Meters.class))
                        .get())
                .orElse(Meters.NONE);
    }

    /** Destroys the {@code @Dependent} instances among the components. Calling it twice is harmless. */
    void destroyComponents() {
        for (Object bean : List.copyOf(components.keySet())) {
            Optional.ofNullable(components.remove(bean)).ifPresent(Instance::close);
        }
    }

    @Override
    public void fire(Object event) {
        Consumer<Object> resolved = observers.get(event.getClass());
        if (resolved == null) {
            resolved = resolveObservers(event);
            observers.put(event.getClass(), resolved);
        }
        resolved.accept(event);
    }

    /**
     * Returns what fires events of this event's class. Each class gets an {@code Event} object of its own, because such
     * an object caches only the observers of the last class that it fired.
     */
    private Consumer<Object> resolveObservers(Object event) {
        return manager.resolveObserverMethods(event).isEmpty() ? unobserved -> {} : manager.getEvent()::fire;
    }

    @Override
    public void inRequestScope(Runnable task) {
        Executor scope = requestScope;
        if (scope == null) {
            scope = WeldRequestScope.find(manager).orElse(this::runWithController);
            requestScope = scope;
        }
        scope.execute(task);
    }

    /** Activates the request scope through the standard API, which works on every server. */
    private void runWithController(Runnable task) {
        RequestContextController controller = idleControllers.pollFirst();
        if (controller == null) {
            controller = manager.createInstance()
                    .select(RequestContextController.class)
                    .get();
        }
        boolean activated = controller.activate();
        try {
            task.run();
        } finally {
            if (activated) {
                controller.deactivate();
            }
            idleControllers.addFirst(controller);
        }
    }

    @Override
    public ThreadFactory threads() {
        return threads;
    }

    private record BeanInstance(Object get, Runnable destroy) implements Instance {
        @Override
        public void close() {
            destroy.run();
        }
    }
}
