package io.cryo.internal.cdi;

import io.cryo.Cryo;
import io.cryo.CryoExtension;
import io.cryo.IdentityValidator;
import io.cryo.bayeux.BayeuxService;
import io.cryo.bayeux.IncomingExtension;
import io.cryo.bayeux.OutgoingExtension;
import io.cryo.bayeux.PublicChannels;
import io.cryo.cable.Action;
import io.cryo.cable.CableChannel;
import io.cryo.cable.OnSubscribe;
import io.cryo.cable.OnUnsubscribe;
import io.cryo.internal.beans.BeanMethod;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Log;
import io.cryo.rpc.ErrorMapper;
import io.cryo.rpc.RpcMethod;
import io.cryo.topic.BrokerPassword;
import io.cryo.topic.InboundFilter;
import io.cryo.topic.OutboundFilter;
import io.cryo.topic.TopicPolicy;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.context.NormalScope;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Alternative;
import jakarta.enterprise.inject.Stereotype;
import jakarta.enterprise.inject.Vetoed;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.ObserverMethod;
import java.lang.annotation.Annotation;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * Warns at the start about each class, bean or observer that the application has written for Cryo but that the server
 * will not use. Each warning says what to change.
 */
final class UnusedBeans {
    private static final Log LOG = Log.of(UnusedBeans.class);

    /**
     * The interfaces that the server looks for only among {@code @Cryo} beans. Each maps to the setting without which
     * the server does not use it, if there is one.
     */
    private static final Map<Class<?>, String> COMPONENTS = Map.ofEntries(
            Map.entry(IdentityValidator.class, ""),
            Map.entry(CryoExtension.class, ""),
            Map.entry(TopicPolicy.class, ""),
            Map.entry(InboundFilter.class, ""),
            Map.entry(OutboundFilter.class, ""),
            Map.entry(BrokerPassword.class, "a Redis URL in cryo.broker"),
            Map.entry(BayeuxService.class, "cryo.bayeux.enabled=true"),
            Map.entry(IncomingExtension.class, "cryo.bayeux.enabled=true"),
            Map.entry(OutgoingExtension.class, "cryo.bayeux.enabled=true"),
            Map.entry(PublicChannels.class, "cryo.bayeux.enabled=true"),
            Map.entry(ErrorMapper.class, "cryo.rpc.enabled=true"));

    private static final List<Class<? extends Annotation>> CHANNEL_METHODS =
            List.of(Action.class, OnSubscribe.class, OnUnsubscribe.class);

    private final KnownBeans known;
    private final Set<String> reported = ConcurrentHashMap.newKeySet();

    UnusedBeans(KnownBeans known) {
        this.known = known;
    }

    private void warn(Class<?> type, String problem) {
        // Each web module of an EAR starts the same server, so a warning could otherwise be repeated.
        if (reported.add(type.getName() + problem)) {
            LOG.warn(type.getName() + " " + problem);
        }
    }

    static void checkObserver(ObserverMethod<?> observer) {
        if (!(observer.getObservedType() instanceof Class<?> event) || !isEvent(event)) {
            return;
        }
        String owner = observer.getBeanClass().getName();
        if (observer.isAsync()) {
            LOG.warn(owner + " has @ObservesAsync " + event.getSimpleName()
                    + ", which the server never calls; use @Observes, whose methods may block");
        } else if (observer.getObservedQualifiers().stream().anyMatch(Cryo.class::isInstance)) {
            LOG.warn(owner + " observes @Cryo " + event.getSimpleName()
                    + ", which the server never fires; remove the qualifier");
        }
    }

    private static boolean isEvent(Class<?> type) {
        return type.isRecord() && type.getName().startsWith("io.cryo.") && !KnownBeans.isApplications(type);
    }

    /** Warns about the classes that are meant for Cryo but that CDI has not made beans. */
    void reportClasses(Collection<Class<?>> classes) {
        for (Class<?> type : classes) {
            if (isInstantiable(type)
                    && !type.isAnnotationPresent(Alternative.class)
                    && !type.isAnnotationPresent(Vetoed.class)
                    && known.matching(bean -> type.isAssignableFrom(bean.getBeanClass()))
                            .isEmpty()) {
                purposeOf(type)
                        .ifPresent(purpose -> warn(
                                type, purpose + " but is not a bean, so the server ignores it; " + remedyFor(type)));
            } else if (type.isAnnotationPresent(Alternative.class) && !known.isBean(type)) {
                purposeOf(type)
                        .ifPresent(purpose -> warn(
                                type, purpose + " but is an alternative that is not enabled; @Priority enables it"));
            }
        }
    }

    private static boolean isInstantiable(Class<?> type) {
        return !type.isInterface()
                && !Modifier.isAbstract(type.getModifiers())
                && !type.isAnonymousClass()
                && !type.getName().startsWith("io.cryo.internal.");
    }

    /**
     * Describes what shows that the class is meant for Cryo, if anything does. Implementing {@link CryoExtension} does
     * not count, because an application may register an extension by hand.
     */
    private Optional<String> purposeOf(Class<?> type) {
        if (type.isAnnotationPresent(Cryo.class)) {
            return Optional.of("is marked @Cryo");
        }
        if (type.isAnnotationPresent(CableChannel.class)) {
            return Optional.of("is marked @CableChannel");
        }
        if (BeanMethod.existsIn(type, RpcMethod.class)) {
            return Optional.of("has an @RpcMethod");
        }
        return COMPONENTS.keySet().stream()
                .filter(component -> component != CryoExtension.class && component.isAssignableFrom(type))
                .filter(component -> known.matching(
                                bean -> !known.isClass(bean) && bean.getTypes().contains(component))
                        .isEmpty())
                .map(component -> "implements " + component.getSimpleName())
                .sorted()
                .findFirst()
                .or(() -> observesOurEvent(type) ? Optional.of("observes one of Cryo's events") : Optional.empty());
    }

    private static boolean observesOurEvent(Class<?> type) {
        try {
            return Stream.of(type.getDeclaredMethods())
                    .flatMap(method -> Stream.of(method.getParameters()))
                    .anyMatch(
                            parameter -> parameter.isAnnotationPresent(Observes.class) && isEvent(parameter.getType()));
        } catch (NoClassDefFoundError ofAnAbsentOptionalLibrary) {
            return false;
        }
    }

    private static String remedyFor(Class<?> type) {
        boolean hasScope = Stream.of(type.getAnnotations())
                .map(Annotation::annotationType)
                .anyMatch(annotation -> annotation == Dependent.class
                        || annotation.isAnnotationPresent(NormalScope.class)
                        || annotation.isAnnotationPresent(Stereotype.class));
        return hasScope
                ? "CDI has not discovered it. Add a beans.xml to its archive (WEB-INF/beans.xml in a WAR), and check that it"
                        + " has a constructor without parameters or one with @Inject"
                : "add @ApplicationScoped";
    }

    /**
     * Warns about the beans that the server ignores. Call it after the start, when the server has looked up all that it
     * uses.
     */
    void reportBeans(CdiHost host, ServerContext server) {
        for (Bean<?> bean : known.matching(candidate -> !known.isReplaced(candidate))) {
            Class<?> owner = bean.getBeanClass();
            List<Class<?>> types = known.isClass(bean) ? List.of(owner) : plainTypesOf(bean);
            if (owner.getName().startsWith("io.cryo.internal.") && !KnownBeans.isMarked(bean)) {
                continue;
            }
            List<Class<?>> components = COMPONENTS.keySet().stream()
                    .filter(component -> types.stream().anyMatch(component::isAssignableFrom))
                    .toList();
            components.forEach(component -> checkComponent(bean, component, host, server));
            if (KnownBeans.isMarked(bean) && components.isEmpty() && !host.isInUse(bean)) {
                warn(owner, "is marked @Cryo, but the server has no use for a bean of its types");
            }
            if (known.isClass(bean)) {
                checkChannelMethods(owner);
            } else if (types.stream()
                    .anyMatch(type ->
                            BeanMethod.existsIn(type, RpcMethod.class) && !known.isBean(type) && !type.isInterface())) {
                warn(
                        owner,
                        "produces an object with an @RpcMethod, which the server ignores; make that class a bean itself");
            }
        }
    }

    private static List<Class<?>> plainTypesOf(Bean<?> bean) {
        return bean.getTypes().stream()
                .filter(Class.class::isInstance)
                .<Class<?>>map(type -> (Class<?>) type)
                .toList();
    }

    private void checkComponent(Bean<?> bean, Class<?> component, CdiHost host, ServerContext server) {
        Class<?> owner = bean.getBeanClass();
        String is = (known.isClass(bean) ? "implements " : "produces a ") + component.getSimpleName();
        if (!KnownBeans.isMarked(bean)) {
            if (component != CryoExtension.class || !server.extensions().hasInstanceOf(owner)) {
                warn(owner, is + " but is not marked @Cryo, so the server ignores it; add @Cryo");
            }
        } else if (!bean.getTypes().contains(component)) {
            warn(
                    owner,
                    is
                            + ", but that is not among its bean types, so the server ignores it; list it in @Typed or @Local");
        } else if (!host.wasAskedFor(component)) {
            warn(owner, is + ", which the server uses only with " + COMPONENTS.get(component));
        }
    }

    private void checkChannelMethods(Class<?> type) {
        boolean isChannel = false;
        for (Class<?> level = type; level != null; level = level.getSuperclass()) {
            isChannel |= level.isAnnotationPresent(CableChannel.class);
        }
        if (!isChannel && CHANNEL_METHODS.stream().anyMatch(marker -> BeanMethod.existsIn(type, marker))) {
            warn(type, "has a channel's methods but is no channel, so the server ignores them; add @CableChannel");
        }
    }
}
