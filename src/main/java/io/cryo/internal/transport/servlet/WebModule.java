package io.cryo.internal.transport.servlet;

import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.internal.container.ClassLoaderLeakWorkarounds;
import io.cryo.internal.container.Container;
import io.cryo.internal.container.Containers;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.transport.rfc6455.Transport;
import io.cryo.internal.transport.websocket.ReadPause;
import io.cryo.internal.transport.websocket.SessionCloser;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OptionalApi;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterRegistration;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletContextAttributeEvent;
import jakarta.servlet.ServletContextAttributeListener;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.ServletRegistration;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Starts the server with the web application, and ends its sessions when the application stops. If the server cannot
 * start, the deployment fails.
 */
public final class WebModule implements ServletContextListener, ServletContextAttributeListener {
    private static final Log LOG = Log.of(WebModule.class);
    private static final String ATTRIBUTE = WebModule.class.getName();

    private final ServletContext context;
    private final FilterPass filters;
    private final boolean isListening;
    private volatile Map<String, ? extends ServletRegistration> servlets = Map.of();
    private volatile Set<Class<?>> scanned = Set.of();
    private volatile @Nullable CryoCdiExtension cdi;
    private volatile @Nullable RequestRouter router;

    private WebModule(ServletContext context) {
        this.context = context;
        // The paths are settings, which cannot be read this early, so the filter sees every request.
        FilterRegistration.Dynamic first;
        try {
            first = context.addFilter("cryo", new CryoFilter(this));
        } catch (IllegalStateException started) {
            throw new UnsupportedOperationException("The web application takes no more filters", started);
        }
        if (first == null) {
            throw new IllegalStateException("The web application already has a filter named cryo");
        }
        first.setAsyncSupported(true);
        first.addMappingForUrlPatterns(EnumSet.of(DispatcherType.REQUEST), false, "/*");
        filters = new FilterPass(context);
        moveFiltersToEnd();
        isListening = tryToListen();
    }

    /** Registers this as a context listener, which a container allows only while it is running the initializers. */
    private boolean tryToListen() {
        try {
            context.addListener(this);
            return true;
        } catch (IllegalArgumentException | UnsupportedOperationException tooLate) {
            return false;
        }
    }

    private void moveFiltersToEnd() {
        filters.moveToEnd(currentServlets().keySet());
    }

    private Map<String, ? extends ServletRegistration> currentServlets() {
        try {
            servlets = Map.copyOf(context.getServletRegistrations());
        } catch (UnsupportedOperationException ignored) {
            // A listener that an initializer has added may not list the servlets, so the earlier list is used.
        }
        return servlets;
    }

    /**
     * Returns the web application's module. The first call adds Cryo's filters, and throws if it is too late for that.
     * If it is too late to register a context listener, that call also starts the server.
     */
    public static WebModule of(ServletContext context) {
        if (context.getAttribute(ATTRIBUTE) instanceof WebModule installed) {
            return installed;
        }
        WebModule module = new WebModule(context);
        context.setAttribute(ATTRIBUTE, module);
        if (!module.isListening) {
            module.start();
        }
        return module;
    }

    /** Takes the classes that the container has found for the initializer. */
    void setScanned(Set<Class<?>> classes) {
        scanned = Set.copyOf(classes);
    }

    @Override
    public void contextInitialized(ServletContextEvent event) {
        // By now the other initializers have added their filters. On most containers, so have the application's
        // listeners.
        moveFiltersToEnd();
        start();
    }

    @Override
    public void attributeAdded(ServletContextAttributeEvent event) {
        if (Containers.marksEndOfListeners(event.getName())) {
            moveFiltersToEnd();
        }
    }

    /**
     * Called when the container initializes the filters. It starts the server if that is still due, since a container
     * may accept a context listener that comes too late and never call it.
     */
    void listenersHaveRun() {
        if (cdi == null) {
            start();
        }
        reportClashes();
    }

    /** Warns of paths that the application serves too. It runs again once no servlet can be added any more. */
    private void reportClashes() {
        RequestRouter started = router;
        if (started != null) {
            started.clashes().report(currentServlets().values());
        }
    }

    private void start() {
        CryoCdiExtension extension = findExtension();
        cdi = extension;
        Containers.checkDiscovery(context);
        ClassLoaderLeakWorkarounds.beforeStart(context.getClass().getClassLoader());
        try {
            ServerContext server = extension
                    .startInWebModule(scanned, ClassLoaderLeakWorkarounds::afterStop)
                    .context();
            Container container = Containers.of(context, server.settings());
            router = new RequestRouter(
                    server,
                    container,
                    upgrader(server, container),
                    filters,
                    ContainerLogins.ifEnabled(context, server, container, extension.declaredRoles()),
                    new PathClashes(server, scanned));
            reportClashes();
            extension.deploymentSucceeded();
        } catch (RuntimeException | LinkageError failure) {
            extension.stop();
            throw failure;
        }
    }

    private static CryoCdiExtension findExtension() {
        try {
            return CryoCdiExtension.current();
        } catch (NoClassDefFoundError | IllegalStateException | IllegalArgumentException absent) {
            throw new IllegalStateException(OptionalApi.CDI.remedy("Cryo"), absent);
        }
    }

    private Upgrader upgrader(ServerContext server, Container container) {
        SessionCloser closer = new SessionCloser(server.workers(), server.timers());
        server.onStop(closer::stop);
        ReadPause.Limit pauses = new ReadPause.Limit(container, server.settings());
        Upgrader chosen = null;
        if (Transport.chosen(server.settings()) == Transport.CONTAINER) {
            OptionalApi.WEBSOCKET.require("Without cryo.transport=direct, Cryo");
            chosen = ContainerUpgrader.deploy(context, server, container, closer, pauses)
                    .orElse(null);
        }
        if (chosen == null) {
            chosen = new DirectUpgrader(server, container, closer, pauses);
        }
        LOG.info("Cryo serves " + context.getContextPath() + server.cryoPath() + " with " + chosen.describe() + " on "
                + container.name());
        return chosen;
    }

    @Override
    public void contextDestroyed(ServletContextEvent event) {
        endSessions();
    }

    /** Null before the start. */
    @Nullable
    RequestRouter router() {
        return router;
    }

    void endSessions() {
        CryoCdiExtension extension = cdi;
        if (extension != null) {
            extension.endSessions();
        }
    }
}
