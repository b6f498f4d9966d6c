package io.cryo.internal.container;

import io.cryo.internal.util.Log;
import jakarta.enterprise.context.BeforeDestroyed;
import jakarta.enterprise.context.Destroyed;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.inject.spi.BeanManager;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.jboss.weld.context.RequestContext;
import org.jboss.weld.context.unbound.UnboundLiteral;
import org.jboss.weld.manager.api.WeldManager;

/**
 * Runs a task in CDI's request scope through Weld's own API. Weld's {@code RequestContextController} does the same, but
 * also builds three lifecycle events for each task, observed or not, which costs a tenth of an echo.
 */
public final class WeldRequestScope {
    private static final Log LOG = Log.of(WeldRequestScope.class);

    private WeldRequestScope() {}

    /**
     * Returns an executor that runs each task on the calling thread, with the request scope active. The result is empty
     * if the application observes the scope's lifecycle events, or if the server does not show Weld's API.
     */
    public static Optional<Executor> find(BeanManager manager) {
        boolean isObserved = Stream.of(
                        Initialized.Literal.REQUEST, BeforeDestroyed.Literal.REQUEST, Destroyed.Literal.REQUEST)
                // Weld's payload for these events is a string.
                .anyMatch(event -> !manager.resolveObserverMethods("", event).isEmpty());
        try {
            return isObserved ? Optional.empty() : Optional.of(new Activator(manager));
        } catch (LinkageError | RuntimeException notWeld) {
            LOG.debug(() -> "The request scope is activated through the standard API: " + notWeld);
            return Optional.empty();
        }
    }

    /** Only this class links to Weld, so the outer class loads on any server. */
    private static final class Activator implements Executor {
        private final WeldManager manager;
        private final RequestContext context;

        Activator(BeanManager beans) {
            manager = ((WeldManager) beans).unwrap();
            context = beans.createInstance()
                    .select(RequestContext.class, UnboundLiteral.INSTANCE)
                    .get();
        }

        @Override
        public void execute(Runnable task) {
            if (manager.isContextActive(RequestScoped.class)) {
                task.run();
                return;
            }
            context.activate();
            try {
                task.run();
            } finally {
                context.invalidate();
                context.deactivate();
            }
        }
    }
}
