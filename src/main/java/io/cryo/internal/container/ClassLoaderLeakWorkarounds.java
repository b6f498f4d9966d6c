package io.cryo.internal.container;

import io.cryo.internal.util.Log;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.runtime.ObjectMethods;
import java.util.List;

/** Keeps the application's class loader out of static fields of the JDK and the container, which outlive it. */
public final class ClassLoaderLeakWorkarounds {
    private static final Log LOG = Log.of(ClassLoaderLeakWorkarounds.class);
    /**
     * This class has exceptions as constants. Their stack traces keep the classes of the code that first closed a
     * connection.
     */
    private static final String GRIZZLY_CLOSE_REASON = "org.glassfish.grizzly.CloseReason";

    private ClassLoaderLeakWorkarounds() {}

    static boolean hasGrizzly(ClassLoader container) {
        try {
            Class.forName(GRIZZLY_CLOSE_REASON, false, container);
            return true;
        } catch (ClassNotFoundException absent) {
            return false;
        }
    }

    /** Initializes Grizzly's constant exceptions on a thread whose stack has no class of the application. */
    public static void beforeStart(ClassLoader container) {
        Thread current = Thread.currentThread();
        ClassLoader own = current.getContextClassLoader();
        try {
            MethodHandle initialize = MethodHandles.publicLookup()
                    .findVirtual(
                            MethodHandles.Lookup.class,
                            "ensureInitialized",
                            MethodType.methodType(Class.class, Class.class))
                    .bindTo(MethodHandles.publicLookup())
                    .bindTo(Class.forName(GRIZZLY_CLOSE_REASON, false, container));
            // The proxy's class is defined in the context class loader.
            current.setContextClassLoader(container);
            Thread clean = new Thread(MethodHandleProxies.asInterfaceInstance(Runnable.class, initialize));
            clean.start();
            clean.join();
        } catch (ReflectiveOperationException | RuntimeException noGrizzly) {
            LOG.debug(() -> "This container has no Grizzly: " + noGrizzly);
        } catch (InterruptedException interrupted) {
            current.interrupt();
        } finally {
            current.setContextClassLoader(own);
        }
    }

    /**
     * Replaces what Java 17 caches about the last record whose methods it linked. That record may be one of ours, and
     * would keep the application's class loader.
     */
    public static void afterStop() {
        for (String method : List.of("equals", "hashCode", "toString")) {
            try {
                ObjectMethods.bootstrap(
                        MethodHandles.publicLookup(),
                        method,
                        MethodHandle.class,
                        String.class,
                        "text",
                        MethodHandles.identity(String.class));
            } catch (Throwable otherVersion) {
                LOG.debug(() -> "This JDK links records otherwise: " + otherVersion);
            }
        }
    }
}
