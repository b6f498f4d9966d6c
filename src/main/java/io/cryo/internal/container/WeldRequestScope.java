package io.cryo.internal.container;

import io.cryo.internal.util.Log;
import jakarta.enterprise.context.BeforeDestroyed;
import jakarta.enterprise.context.Destroyed;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.inject.spi.BeanManager;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.stream.Stream;

/**
 * Runs a task on the calling thread in CDI's request scope, through Weld's own API. Weld's
 * {@code RequestContextController} does the same, but also builds three lifecycle events for each task, observed or
 * not, which costs a tenth of an echo. The API is called by reflection, because Liberty hides it from applications.
 */
public final class WeldRequestScope implements Executor {
    private static final Log LOG = Log.of(WeldRequestScope.class);

    private final Object manager;
    private final Method isContextActive;
    private final Object context;
    private final Method activate;
    private final Method invalidate;
    private final Method deactivate;

    private WeldRequestScope(BeanManager beans) throws ReflectiveOperationException {
        Class<?> managerType = ReflectiveAccess.classNear(beans, "org.jboss.weld.manager.api.WeldManager");
        manager = managerType.getMethod("unwrap").invoke(beans);
        isContextActive = managerType.getMethod("isContextActive", Class.class);
        Class<?> contextType = ReflectiveAccess.classNear(manager, "org.jboss.weld.context.RequestContext");
        Object unbound = ReflectiveAccess.classNear(manager, "org.jboss.weld.context.unbound.UnboundLiteral")
                .getField("INSTANCE")
                .get(null);
        context =
                beans.createInstance().select(contextType, (Annotation) unbound).get();
        activate = contextType.getMethod("activate");
        invalidate = contextType.getMethod("invalidate");
        deactivate = contextType.getMethod("deactivate");
    }

    /** The result is empty if the application observes the scope's lifecycle events, or if its CDI is not Weld. */
    public static Optional<Executor> find(BeanManager manager) {
        boolean isObserved = Stream.of(
                        Initialized.Literal.REQUEST, BeforeDestroyed.Literal.REQUEST, Destroyed.Literal.REQUEST)
                // Weld's payload for these events is a string.
                .anyMatch(event -> !manager.resolveObserverMethods("", event).isEmpty());
        try {
            return isObserved ? Optional.empty() : Optional.of(new WeldRequestScope(manager));
        } catch (ReflectiveOperationException | LinkageError | RuntimeException notWeld) {
            LOG.debug(() -> "The request scope is activated through the standard API: " + notWeld);
            return Optional.empty();
        }
    }

    @Override
    public void execute(Runnable task) {
        try {
            if ((Boolean) isContextActive.invoke(manager, RequestScoped.class)) {
                task.run();
                return;
            }
            activate.invoke(context);
            try {
                task.run();
            } finally {
                invalidate.invoke(context);
                deactivate.invoke(context);
            }
        } catch (ReflectiveOperationException failure) {
            throw new IllegalStateException("Weld could not start or end a request scope", failure);
        }
    }
}
