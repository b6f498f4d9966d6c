package io.cryo.internal.cdi;

import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.internal.config.Settings;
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
 * Gives an application its one server. It declares every bean itself, so it needs no discovery. It is a bean too, for
 * the runtime and for the bindings to Metrics and Health; a bean of type {@link Meters} gets the server's figures.
 */
public class CryoCdiExtension implements Extension {
    private final @Nullable Settings given;
    private final KnownBeans known = new KnownBeans();
    private final UnusedBeans unused = new UnusedBeans(known);
    private final LazyNode node = new LazyNode(this::createNode);
    private volatile @Nullable BeanManager beanManager;
    /** The application's, as CDI's start had it. */
    private volatile @Nullable ClassLoader loader;

    private volatile @Nullable CdiHost host;
    private volatile @Nullable ContainerThreads threads;
    private volatile Optional<String> applicationName = Optional.empty();
    private volatile Optional<String> notServing = Optional.empty();
    private volatile Runnable afterStop = () -> {};

    /** As a container finds it: settings come from MicroProfile Config, and threads from Jakarta Concurrency. */
    public CryoCdiExtension() {
        given = null;
    }

    /** For a runtime that starts CDI itself, and has read its own keys from the settings. */
    public CryoCdiExtension(Settings settings) {
        given = settings;
    }

    /** That of the calling thread's application. */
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

    /** The node, started by this call if nothing has needed it yet. Throws whatever stopped the start. */
    public Node startedNode() {
        return node.started();
    }

    /**
     * The same, and it names the application's classes that the server will not use.
     *
     * @param classes those that may be meant for Cryo, whether they are beans or not
     */
    public Node start(Collection<Class<?>> classes) {
        // First, since the lack of such a bean may be what stops the start.
        unused.reportClasses(classes);
        Node started = startedNode();
        unused.reportBeans(Objects.requireNonNull(host), started.context());
        return started;
    }

    /** The same on the thread that starts a web application. The task runs once the node has stopped. */
    public Node startInWebModule(Collection<Class<?>> classes, Runnable whenStopped) {
        afterStop = whenStopped;
        notServing = Optional.empty();
        node.ifCreated()
                .ifPresent(earlier ->
                        ContainerSettings.compareWithCurrent(earlier.context().settings()));
        return start(classes);
    }

    /** Called on that thread when nothing of ours can fail the deployment any more. */
    public void deploymentSucceeded() {
        Objects.requireNonNull(threads).useManagedThreads();
    }

    /** The name that tells this application's metrics and health from another's; empty outside a container. */
    public Optional<String> applicationName() {
        return applicationName;
    }

    /** What is wrong, if the web application has started without Cryo's routes. */
    public Optional<String> notServing() {
        return notServing;
    }

    /** The roles that the application's beans name in their annotations. */
    public Set<String> declaredRoles() {
        return known.declaredRoles();
    }

    /** Drains and closes the sessions, while the beans are alive for their last callbacks. Harmless to call twice. */
    public void endSessions() {
        node.ifCreated().ifPresent(Node::drainAndEndSessions);
    }

    /** The same, and then stops the broker and the threads. Harmless to call twice. */
    public void stop() {
        node.seal().ifPresent(Node::drainAndShutdown);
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

    /** Behind a client proxy, so that a validator can inject a service while the node is still being put together. */
    private void addService(AfterBeanDiscovery beans, Class<?> type) {
        beans.addBean()
                .beanClass(type)
                .types(type, Object.class)
                .qualifiers(Default.Literal.INSTANCE, Any.Literal.INSTANCE)
                .scope(ApplicationScoped.class)
                .createWith(context -> node.get().service(type));
    }

    void checkWebModule(@Observes @Initialized(ApplicationScoped.class) Object payload) {
        if (given == null && OptionalApi.isLoadable("jakarta.servlet.ServletContext")) {
            CryoInitializer.ensureInstalled(payload).ifPresent(problem -> notServing = Optional.of(problem));
        }
    }

    /** First, so that the application's beans still live during the sessions' last callbacks. */
    void endSessionsWithApplication(@Observes @Priority(0) Shutdown shutdown) {
        endSessions();
        Optional.ofNullable(host).ifPresent(CdiHost::destroyComponents);
    }

    /** Last, so that a bean can still publish while it is being destroyed. A failed deployment gets this event too. */
    void stopWithContainer(@Observes BeforeShutdown shutdown) {
        stop();
    }

    private Node createNode() {
        BeanManager manager = Objects.requireNonNull(beanManager, "CDI has not started");
        Settings settings = given != null ? given : ContainerSettings.read();
        ThreadFactory plain = OwnedThreads.plain(loader);
        ContainerThreads managed =
                given != null ? null : new ContainerThreads(plain, ServerContext.workerThreads(settings));
        threads = managed;
        applicationName = given != null ? Optional.empty() : Optional.of(nameInJndi());
        CdiHost created = new CdiHost(manager, known, managed == null ? plain : managed);
        host = created;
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
