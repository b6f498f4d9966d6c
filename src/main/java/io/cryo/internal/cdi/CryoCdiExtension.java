package io.cryo.internal.cdi;

import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.internal.config.Settings;
import io.cryo.internal.container.Containers;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.server.Features;
import io.cryo.internal.server.Node;
import io.cryo.internal.telemetry.Telemetry;
import io.cryo.internal.transport.servlet.CryoInitializer;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.OptionalApi;
import io.cryo.internal.util.OwnedThreads;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.Shutdown;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Default;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeShutdown;
import jakarta.enterprise.inject.spi.CDI;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.enterprise.inject.spi.ProcessObserverMethod;
import java.util.Collection;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadFactory;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.jspecify.annotations.Nullable;

/**
 * The CDI extension that creates, starts and stops an application's one Cryo server. It declares all of Cryo's beans
 * itself, so the library needs no bean discovery. The servlet layer and the bindings to Metrics and Health use this
 * extension to reach the server. If there is a bean of type {@link Meters}, the server reports its metrics to it.
 */
public class CryoCdiExtension implements Extension {
    /** Null in a container, which has its own settings and threads. */
    private final @Nullable Settings standaloneSettings;

    private final KnownBeans known = new KnownBeans();
    private final UnusedBeans unused = new UnusedBeans(known);
    private final LazyNode node = new LazyNode(this::createNode);
    private volatile @Nullable BeanManager beanManager;
    /** The application's class loader, taken from the thread on which CDI started. */
    private volatile @Nullable ClassLoader loader;

    private volatile @Nullable CdiHost host;
    private volatile @Nullable ContainerThreads threads;
    private volatile Optional<String> applicationName = Optional.empty();
    private volatile Optional<String> routingProblem = Optional.empty();
    private volatile Runnable afterStop = () -> {};

    /**
     * The constructor that a container calls. Settings then come from MicroProfile Config, and threads from Jakarta
     * Concurrency.
     */
    public CryoCdiExtension() {
        standaloneSettings = null;
    }

    /**
     * The constructor for the standalone server and the test kit, which start CDI themselves and have already read
     * their own keys from the settings.
     */
    public CryoCdiExtension(Settings settings) {
        standaloneSettings = settings;
    }

    /** Returns the extension of the application to which the calling thread belongs. */
    @SuppressWarnings("BanJNDI") // The name is a constant.
    public static CryoCdiExtension current() {
        BeanManager manager;
        try {
            // In an EAR, CDI.current() cannot always tell which module is asking.
            manager = InitialContext.doLookup("java:comp/BeanManager");
        } catch (NamingException absent) {
            manager = CDI.current().getBeanManager();
        }
        return manager.getExtension(CryoCdiExtension.class);
    }

    /** Returns the node, and starts it first if nothing has needed it yet. Throws whatever made the start fail. */
    public Node startedNode() {
        return node.started();
    }

    /**
     * Like {@link #startedNode()}, and also warns about the application's classes that the server will not use.
     *
     * @param classes those that may be meant for Cryo, whether they are beans or not
     */
    public Node start(Collection<Class<?>> classes) {
        // This report comes first, because a class that is not a bean may be the very reason why the start fails.
        unused.reportClasses(classes);
        Node started = startedNode();
        unused.reportBeans(Objects.requireNonNull(host), started.context());
        return started;
    }

    /**
     * Like {@link #start}, for the thread that starts a web application. {@code whenStopped} runs once the node has
     * stopped.
     */
    public Node startInWebModule(Collection<Class<?>> classes, Runnable whenStopped) {
        afterStop = whenStopped;
        routingProblem = Optional.empty();
        // In an EAR, another module may already have started the node, with other settings than this module has.
        node.ifCreated()
                .ifPresent(earlier -> ContainerSettings.warnAboutIgnoredSettings(
                        earlier.context().settings()));
        return start(classes);
    }

    /**
     * Switches to the container's managed threads. The thread that starts the web application calls this once Cryo can
     * no longer fail the deployment. {@link ContainerThreads} says why not earlier.
     */
    public void deploymentSucceeded() {
        Objects.requireNonNull(threads).useManagedThreads();
    }

    /** The name that tells this application's metrics and health from another's; empty outside a container. */
    public Optional<String> applicationName() {
        return applicationName;
    }

    /** Describes the problem if the web application has started without Cryo's routes, and is otherwise empty. */
    public Optional<String> routingProblem() {
        return routingProblem;
    }

    /** The roles that the application's beans name in their annotations. */
    public Set<String> declaredRoles() {
        return known.declaredRoles();
    }

    /** Drains and closes the sessions, while the beans are alive for their last callbacks. Harmless to call twice. */
    public void endSessions() {
        node.ifCreated().ifPresent(Node::drainAndEndSessions);
    }

    /** Like {@link #endSessions()}, and then stops the broker and the threads. Calling it twice is harmless. */
    public void stop() {
        node.preventCreation().ifPresent(Node::drainAndShutdown);
        afterStop.run();
    }

    /** Whether the class is a bean or declares one. */
    public boolean isBean(Class<?> type) {
        return known.isBean(type);
    }

    void noteBean(@Observes ProcessBean<?> found) {
        known.add(found);
    }

    void checkObserver(@Observes ProcessObserverMethod<?, ?> found) {
        UnusedBeans.checkObserver(found.getObserverMethod());
    }

    void addBeans(@Observes AfterBeanDiscovery beans, BeanManager manager) {
        beanManager = manager;
        loader = Thread.currentThread().getContextClassLoader();
        beans.addContext(new SessionBeanContext());
        CryoSession currentSession = CurrentSession.proxy();
        beans.addBean()
                .beanClass(CryoSession.class)
                .types(CryoSession.class, Object.class)
                .qualifiers(Default.Literal.INSTANCE, Any.Literal.INSTANCE)
                .createWith(context -> currentSession);
        addService(beans, CryoServer.class);
        Features.services().forEach(type -> addService(beans, type));
    }

    /**
     * Declares a bean for one of the node's services. The bean is application-scoped, so CDI injects a proxy, and a
     * validator can inject the service while the node is still being created.
     */
    private void addService(AfterBeanDiscovery beans, Class<?> type) {
        beans.addBean()
                .beanClass(type)
                .types(type, Object.class)
                .qualifiers(Default.Literal.INSTANCE, Any.Literal.INSTANCE)
                .scope(ApplicationScoped.class)
                .createWith(context -> node.get().service(type));
    }

    void checkWebModule(@Observes @Initialized(ApplicationScoped.class) Object payload) {
        if (standaloneSettings == null && OptionalApi.isLoadable("jakarta.servlet.ServletContext")) {
            CryoInitializer.ensureInstalled(payload).ifPresent(problem -> routingProblem = Optional.of(problem));
        }
    }

    /**
     * Ends the sessions before any other observer of the shutdown runs, so that the application's beans are still alive
     * during the sessions' last callbacks.
     */
    void endSessionsWithApplication(@Observes @Priority(0) Shutdown shutdown) {
        endSessions();
        Optional.ofNullable(host).ifPresent(CdiHost::destroyComponents);
    }

    /**
     * Stops the node at CDI's last event, so that a bean can still publish while it is being destroyed. CDI also fires
     * this event after a failed deployment.
     */
    void stopWithContainer(@Observes BeforeShutdown shutdown) {
        stop();
    }

    private Node createNode() {
        BeanManager manager = Objects.requireNonNull(beanManager, "CDI has not started");
        Settings settings = standaloneSettings != null ? standaloneSettings : ContainerSettings.read();
        ThreadFactory plain = OwnedThreads.plain(loader);
        ContainerThreads managed =
                standaloneSettings != null ? null : new ContainerThreads(plain, ServerContext.workerThreads(settings));
        threads = managed;
        applicationName = standaloneSettings != null ? Optional.empty() : Optional.of(nameInJndi());
        boolean allowsHooks = standaloneSettings != null || Containers.allowsHooks(settings);
        CdiHost created = new CdiHost(manager, known, managed == null ? plain : managed, allowsHooks);
        host = created;
        // Telemetry creates the node, because it wraps the host and the meters that the node is given.
        Node made = new Telemetry(settings, created, created.meters(), applicationName)
                .createNode(
                        event -> !manager.resolveObserverMethods(event).isEmpty(),
                        (traced, meters) -> managed == null
                                ? Node.create(settings, traced, meters)
                                : managed.createNode(settings, traced, meters));
        made.context().onStop(created::destroyComponents);
        return made;
    }

    @SuppressWarnings("BanJNDI") // The name is a constant.
    private static String nameInJndi() {
        try {
            return InitialContext.doLookup("java:app/AppName").toString();
        } catch (NamingException absent) {
            return "unnamed";
        }
    }
}
