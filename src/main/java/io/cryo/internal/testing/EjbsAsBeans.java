package io.cryo.internal.testing;

import io.cryo.internal.util.OptionalApi;
import jakarta.ejb.EJB;
import jakarta.ejb.Singleton;
import jakarta.ejb.Stateful;
import jakarta.ejb.Stateless;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.literal.InjectLiteral;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.WithAnnotations;
import org.jboss.weld.environment.se.Weld;

/**
 * The CDI extension with which the test kit treats EJBs as plain beans. They are discovered and injected, but have no
 * transactions and no EJB security.
 */
public class EjbsAsBeans implements Extension {
    @SuppressWarnings("unchecked") // Weld's method takes a generic array.
    static void addTo(Weld weld) {
        if (OptionalApi.isLoadable("jakarta.ejb.Stateless")) {
            weld.addBeanDefiningAnnotations(Stateless.class, Stateful.class, Singleton.class);
            weld.addExtension(new EjbsAsBeans());
        }
    }

    <T> void adapt(@Observes @WithAnnotations({Singleton.class, EJB.class}) ProcessAnnotatedType<T> found) {
        if (found.getAnnotatedType().isAnnotationPresent(Singleton.class)) {
            found.configureAnnotatedType().add(ApplicationScoped.Literal.INSTANCE);
        }
        found.configureAnnotatedType()
                .filterFields(field -> field.isAnnotationPresent(EJB.class))
                .forEach(field -> field.add(InjectLiteral.INSTANCE));
    }
}
