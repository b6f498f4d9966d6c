package io.cryo.internal.cdi;

import io.cryo.Cryo;
import io.cryo.CryoExtension;
import io.cryo.internal.util.Log;
import jakarta.annotation.Priority;
import jakarta.annotation.security.DeclareRoles;
import jakarta.annotation.security.RolesAllowed;
import jakarta.enterprise.inject.spi.Annotated;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.Decorator;
import jakarta.enterprise.inject.spi.Interceptor;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.enterprise.inject.spi.ProcessManagedBean;
import jakarta.enterprise.inject.spi.ProcessSessionBean;
import jakarta.enterprise.inject.spi.ProcessSyntheticBean;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Records every bean of the deployment while CDI discovers it. Asking the bean manager later would not work: on Payara,
 * a library's bean manager cannot see the beans of the WAR.
 */
final class KnownBeans {
    private static final Log LOG = Log.of(KnownBeans.class);
    private static final Pattern PLATFORM_OR_CRYO =
            Pattern.compile("(javax?|jakarta)\\..*|io\\.cryo(\\.(topic|rpc|cable|bayeux))?");

    /** The facts about a bean that CDI offers only during discovery. */
    private record Facts(int priority, boolean isClass, boolean isEjb) {}

    private final Map<Bean<?>, Facts> beans = new ConcurrentHashMap<>();
    private final Map<Bean<?>, AnnotatedType<?>> extensionTypes = new ConcurrentHashMap<>();
    private final Set<String> roles = ConcurrentHashMap.newKeySet();
    private final Set<Bean<?>> replaced = ConcurrentHashMap.newKeySet();

    void add(ProcessBean<?> found) {
        Bean<?> bean = found.getBean();
        if (bean instanceof Decorator || bean instanceof Interceptor) {
            return;
        }
        Annotated declaration = found instanceof ProcessSyntheticBean ? null : found.getAnnotated();
        Priority priority = declaration == null ? null : declaration.getAnnotation(Priority.class);
        // A producer's bean class is the class that declares it.
        boolean isClass = found instanceof ProcessManagedBean || bean.getTypes().contains(bean.getBeanClass());
        beans.put(
                bean,
                new Facts(
                        priority == null ? Integer.MAX_VALUE : priority.value(),
                        isClass,
                        found instanceof ProcessSessionBean));
        if (declaration instanceof AnnotatedType<?> type) {
            if (bean.getTypes().contains(CryoExtension.class) && !(found instanceof ProcessSessionBean)) {
                extensionTypes.put(bean, type);
            }
            noteRoles(type);
            type.getMethods().forEach(this::noteRoles);
        }
    }

    private void noteRoles(Annotated element) {
        Optional.ofNullable(element.getAnnotation(RolesAllowed.class))
                .ifPresent(allowed -> roles.addAll(List.of(allowed.value())));
        Optional.ofNullable(element.getAnnotation(DeclareRoles.class))
                .ifPresent(declared -> roles.addAll(List.of(declared.value())));
    }

    Set<String> declaredRoles() {
        return Set.copyOf(roles);
    }

    /** Returns the wanted beans, sorted by priority and then by class name. */
    List<Bean<?>> matching(Predicate<Bean<?>> wanted) {
        return beans.keySet().stream()
                .filter(wanted)
                .sorted(Comparator.<Bean<?>>comparingInt(this::priorityOf)
                        .thenComparing(bean -> bean.getBeanClass().getName()))
                .toList();
    }

    int priorityOf(Bean<?> bean) {
        return factsOf(bean).priority();
    }

    /** Whether the bean is an instance of its bean class, and not something that the class produces. */
    boolean isClass(Bean<?> bean) {
        return factsOf(bean).isClass();
    }

    boolean isEjb(Bean<?> bean) {
        return factsOf(bean).isEjb();
    }

    /** The declaration of a {@link CryoExtension}; empty for one that is produced, synthetic or an EJB. */
    Optional<AnnotatedType<?>> extensionType(Bean<?> bean) {
        return Optional.ofNullable(extensionTypes.get(bean));
    }

    private Facts factsOf(Bean<?> bean) {
        return Objects.requireNonNull(beans.get(bean));
    }

    /** Whether the class is a bean or declares one. */
    boolean isBean(Class<?> type) {
        return beans.keySet().stream().anyMatch(bean -> bean.getBeanClass() == type);
    }

    /** Whether the bean has the qualifier {@code @Cryo}. */
    static boolean isMarked(Bean<?> bean) {
        return bean.getQualifiers().stream().anyMatch(Cryo.class::isInstance);
    }

    /**
     * Returns the {@code @Cryo} beans of a type, except those that an alternative replaces. An alternative replaces the
     * beans with which it shares one of the application's own types. If it shares none with any bean, it replaces all
     * beans that are not alternatives, as it would in CDI.
     */
    List<Bean<?>> components(Class<?> type) {
        List<Bean<?>> all = matching(bean -> bean.getTypes().contains(type) && isMarked(bean));
        List<Bean<?>> kept = new ArrayList<>(all);
        for (Bean<?> alternative : all) {
            if (alternative.isAlternative()) {
                List<Bean<?>> related = all.stream()
                        .filter(other -> !other.equals(alternative) && sharesOwnType(alternative, other))
                        .toList();
                for (Bean<?> other : related.isEmpty() ? all : related) {
                    if (related.isEmpty() ? !other.isAlternative() : outranks(alternative, other)) {
                        kept.remove(other);
                        noteReplaced(other, alternative);
                    }
                }
            }
        }
        return kept;
    }

    /**
     * Returns the alternative that extends the bean's class and takes its place, or the bean itself if there is none.
     */
    Bean<?> effective(Bean<?> bean) {
        Bean<?> winner = bean;
        for (Bean<?> other : matching(
                candidate -> candidate.isAlternative() && candidate.getTypes().contains(bean.getBeanClass()))) {
            winner = outranks(other, winner) ? other : winner;
        }
        if (!winner.equals(bean)) {
            noteReplaced(bean, winner);
        }
        return winner;
    }

    private boolean outranks(Bean<?> alternative, Bean<?> other) {
        return !other.isAlternative() || priorityOf(alternative) > priorityOf(other);
    }

    private void noteReplaced(Bean<?> bean, Bean<?> alternative) {
        if (replaced.add(bean)) {
            LOG.info("The alternative " + alternative.getBeanClass().getName() + " replaces "
                    + bean.getBeanClass().getName());
        }
    }

    boolean isReplaced(Bean<?> bean) {
        return replaced.contains(bean);
    }

    private static boolean sharesOwnType(Bean<?> one, Bean<?> other) {
        return one.getTypes().stream()
                .anyMatch(type -> type instanceof Class<?> plain
                        && isApplications(plain)
                        && other.getTypes().contains(type));
    }

    /** Whether the type is the application's own, and not one of Java, Jakarta EE or Cryo's API. */
    static boolean isApplications(Class<?> type) {
        return !PLATFORM_OR_CRYO.matcher(type.getPackageName()).matches();
    }
}
