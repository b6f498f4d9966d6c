package io.cryo.internal.cdi;

import io.cryo.CryoExtension;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.inject.UnproxyableResolutionException;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptors;
import java.lang.annotation.Annotation;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the classes whose methods run when a {@link CryoExtension} bean is called, so that the hooks which none of them
 * implements can be skipped. The object in hand does not tell, because CDI's proxies and intercepted subclasses override
 * every method. In doubt the result is empty, and every hook is called.
 */
record ExtensionClasses(BeanManager manager, KnownBeans known) {
    /** The normal-scoped bean whose client proxy that object is. */
    Optional<Bean<?>> beanOfProxy(Object proxy) {
        return known
                .matching(
                        bean -> bean.getTypes().contains(CryoExtension.class) && manager.isNormalScope(bean.getScope()))
                .stream()
                .filter(bean -> isProxyOf(bean, proxy))
                .findFirst();
    }

    @SuppressWarnings("ReferenceEquality") // A proxy may pass equals on to its bean, which would create the bean.
    private boolean isProxyOf(Bean<?> bean, Object proxy) {
        try {
            return manager.getReference(bean, CryoExtension.class, manager.createCreationalContext(bean)) == proxy;
        } catch (UnproxyableResolutionException unused) {
            return false;
        }
    }

    Optional<List<Class<?>>> of(Bean<?> bean) {
        Optional<AnnotatedType<?>> declaration = known.extensionType(bean);
        if (declaration.isEmpty()) {
            // A producer may return any subclass of its type. Only in this scope is its one instance known.
            return bean.getScope() == ApplicationScoped.class && !known.isEjb(bean)
                    ? Optional.of(withDecorators(bean, applicationInstance(bean).getClass()))
                    : Optional.empty();
        }
        return interceptsInheritedMethods(declaration.get())
                ? Optional.empty()
                : Optional.of(withDecorators(bean, bean.getBeanClass()));
    }

    private <T> T applicationInstance(Bean<T> bean) {
        return manager.getContext(ApplicationScoped.class).get(bean, manager.createCreationalContext(bean));
    }

    private List<Class<?>> withDecorators(Bean<?> bean, Class<?> implementation) {
        List<Class<?>> classes = new ArrayList<>(List.of(implementation));
        manager.resolveDecorators(bean.getTypes(), bean.getQualifiers().toArray(Annotation[]::new))
                .forEach(decorator -> classes.add(decorator.getBeanClass()));
        return classes;
    }

    /** An interceptor of the whole class also runs for the hooks that the class inherits, and may change a message. */
    private boolean interceptsInheritedMethods(AnnotatedType<?> type) {
        return bindsInterceptor(type.getAnnotations())
                || type.getMethods().stream()
                        .anyMatch(method -> method.isAnnotationPresent(AroundInvoke.class)
                                || (method.getJavaMember().isDefault() && bindsInterceptor(method.getAnnotations())));
    }

    private boolean bindsInterceptor(Set<Annotation> annotations) {
        return annotations.stream()
                .map(Annotation::annotationType)
                .anyMatch(type -> type == Interceptors.class
                        || manager.isInterceptorBinding(type)
                        || (manager.isStereotype(type) && bindsInterceptor(manager.getStereotypeDefinition(type))));
    }
}
