package io.cryo.internal.cdi;

import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.internal.config.Settings;
import io.cryo.internal.core.Core;
import io.cryo.internal.node.Features;
import io.cryo.internal.node.Node;
import io.cryo.internal.runtime.Log;
import io.cryo.internal.runtime.Meters;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.Shutdown;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.Default;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeShutdown;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ObserverMethod;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.enterprise.inject.spi.ProcessObserverMethod;
import java.util.Objects;
import java.util.concurrent.ThreadFactory;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives an application its one server. It declares every bean itself, so it needs no discovery. It is a bean too, for
 * the runtime and for the bindings to Metrics and Health; a bean of type {@link Meters} gets the server's figures.
 */
public class CryoCdiExtension implements Extension {
    private static final Log LOG = Log.of(CryoCdiExtension.class);

    private final Supplier<Settings> settings;
    private final Supplier<ThreadFactory> threads;
    private final KnownBeans known = new KnownBeans();
    private final LazyNode node = new LazyNode(this::createNode);
    private volatile @Nullable BeanManager beanManager;
    private volatile @Nullable LibertyThreads libertyThreads;

    /** As a container finds it: settings come from MicroProfile Config, and threads from Jakarta Concurrency. */
    public CryoCdiExtension() {
        this.settings = ConfigSettings::ofContainer;
        this.threads = Threads::managed;
    }

    /** For a runtime that starts CDI itself, and has read its own keys from the settings. */
    public CryoCdiExtension(Settings settings) {
        this.settings = () -> settings;
        this.threads = Threads::plain;
    }

    /** The node, started by this call if nothing has needed it yet. Throws whatever stopped the start. */
    public Node startedNode() {
        return node.started();
    }

    /** Called by a servlet container's edge when nothing of ours can fail the deployment any more. */
    public void deploymentSucceeded() {
        LibertyThreads liberty = libertyThreads;
        if (liberty != null) {
            liberty.switchWhenStarted();
        }
    }

    /** Drains and shuts down, if the node was ever needed. Harmless to call twice. */
    public void stop() {
        node.stop();
    }

    /** Whether the class is a bean or declares one. */
    public boolean isBean(Class<?> type) {
        return !known.matching(bean -> bean.getBeanClass() == type).isEmpty();
    }

    void noteBean(@Observes ProcessBean<?> found) {
        known.add(found.getBean(), found.getAnnotated());
    }

    void checkObserver(@Observes ProcessObserverMethod<?, ?> found) {
        ObserverMethod<?> observer = found.getObserverMethod();
        if (observer.isAsync()
                && observer.getObservedType() instanceof Class<?> event
                && event.getName().startsWith(CryoSession.class.getPackageName() + ".")) {
            LOG.warn(observer.getBeanClass().getName() + " has @ObservesAsync " + event.getSimpleName()
                    + ", which the server never calls; use @Observes, whose methods may block");
        }
    }

    void addBeans(@Observes AfterBeanDiscovery beans, BeanManager manager) {
        beanManager = manager;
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

    /** First, so that the application's beans still live during the sessions' last callbacks. */
    void stopWithApplication(@Observes @Priority(0) Shutdown shutdown) {
        stop();
    }

    /** A deployment that fails gets no further than this event. */
    void stopWithContainer(@Observes BeforeShutdown shutdown) {
        stop();
    }

    private Node createNode() {
        BeanManager manager = Objects.requireNonNull(beanManager, "CDI has not started");
        Settings given = settings.get();
        ThreadFactory factory = threads.get();
        LibertyThreads liberty =
                LibertyThreads.areNeededFor(factory) ? new LibertyThreads(factory, Core.workerThreads(given)) : null;
        CdiHost host = new CdiHost(manager, known, liberty == null ? factory : liberty);
        Node created = liberty == null
                ? Node.create(given, host, host.meters())
                : liberty.createNode(given, host, host.meters());
        created.core().onStop(host::destroyComponents);
        libertyThreads = liberty;
        return created;
    }
}
