package io.cryo.internal.testing;

import io.cryo.CryoServer;
import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.internal.standalone.ArchiveClasses;
import io.cryo.internal.standalone.WeldServer;
import jakarta.decorator.Decorator;
import jakarta.enterprise.inject.Any;
import jakarta.interceptor.Interceptor;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jboss.weld.bootstrap.spi.BeanDiscoveryMode;
import org.jboss.weld.environment.se.Weld;

/**
 * The server and the beans of one test, running on Weld. This class is separate from the test kit's API, so that the
 * API loads without Weld and can report that Weld is missing.
 */
public final class Deployment implements AutoCloseable {
    /**
     * Settings that override the application's own. TLS is off because the test kit's proxy speaks plain TCP, and
     * draining is off so that tests end promptly.
     */
    private static final Map<String, String> FOR_TESTS =
            Map.of("cryo.ssl.key", "", "cryo.ssl.cert", "", "cryo.drain.window", "0");

    private final WeldServer running;

    private Deployment(WeldServer running) {
        this.running = running;
    }

    public static Deployment start(List<Class<?>> beans, List<Class<?>> packages, Map<String, String> settings) {
        Map<String, String> all = new HashMap<>(FOR_TESTS);
        all.putAll(settings);
        Deployment deployment = new Deployment(WeldServer.start(
                initializer -> {
                    ((Weld) initializer).setBeanDiscoveryMode(BeanDiscoveryMode.ANNOTATED);
                    EjbsAsBeans.addTo((Weld) initializer);
                    beans.forEach(initializer::addBeanClasses);
                    packages.forEach(member -> initializer.addPackages(true, member));
                },
                all,
                packages.stream()
                        .flatMap(member -> ArchiveClasses.inPackageOf(member).stream())
                        .toList()));
        for (Class<?> bean : beans) {
            boolean wrapsBeans =
                    bean.isAnnotationPresent(Interceptor.class) || bean.isAnnotationPresent(Decorator.class);
            if (!wrapsBeans && !deployment.bean(CryoCdiExtension.class).isBean(bean)) {
                deployment.close();
                throw new IllegalArgumentException(
                        bean.getName() + " is not a bean; give it a scope, such as @ApplicationScoped");
            }
        }
        return deployment;
    }

    public URI uri() {
        return running.cryoUri();
    }

    public CryoServer server() {
        return running.node();
    }

    public <T> T bean(Class<T> type) {
        return running.beans().select(type, Any.Literal.INSTANCE).get();
    }

    @Override
    public void close() {
        running.close();
    }
}
