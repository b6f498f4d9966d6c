package io.cryo.internal.container;

import io.cryo.internal.config.Settings;
import io.cryo.internal.util.Log;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletRequestWrapper;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Chooses the {@link Container} of a web application. */
public final class Containers {
    /** The setting with which a user turns every vendor's hooks off. */
    public static final String KEY = "cryo.container";

    private enum Choice {
        AUTO,
        STANDARD
    }

    private Containers() {}

    /** Whether the settings let Cryo use the server's internals. */
    public static boolean allowsHooks(Settings settings) {
        return settings.choice(KEY, Choice.AUTO) == Choice.AUTO;
    }

    /** The container that runs the web application. It probes the hooks that a bound rests on. */
    public static Container of(ServletContext context, Settings settings) {
        String server = context.getServerInfo().strip();
        String implementation = context.getClass().getName();
        Container standard = () -> server + ", through the standard APIs alone";
        if (!allowsHooks(settings)) {
            return standard;
        }
        ReflectiveAccess hooks = new ReflectiveAccess(server);
        Optional<Object> webSockets =
                Optional.ofNullable(context.getAttribute("jakarta.websocket.server.ServerContainer"));
        if (implementation.startsWith("com.ibm.ws.")) {
            return new LibertyContainer(hooks, webSockets);
        }
        if (implementation.startsWith("io.undertow.")) {
            return new UndertowContainer(hooks);
        }
        if (implementation.startsWith("org.apache.catalina.")) {
            // The web container of GlassFish descends from Tomcat's, and has kept its package names.
            return ClassLoaderLeakWorkarounds.hasGrizzly(context.getClass().getClassLoader())
                    ? new GlassFishContainer(hooks, webSockets)
                    : new TomcatContainer(hooks);
        }
        return standard;
    }

    /** The container's own request, beneath any wrappers. */
    public static HttpServletRequest unwrapped(HttpServletRequest request) {
        ServletRequest current = request;
        while (current instanceof ServletRequestWrapper wrapper) {
            current = wrapper.getRequest();
        }
        return (HttpServletRequest) current;
    }

    /**
     * Whether a context attribute of that name says that all the listeners have run. Liberty runs a listener that an
     * initializer has added before the application's own, and sets this attribute after them.
     */
    public static boolean marksEndOfListeners(String attribute) {
        return attribute.equals("com.ibm.ws.jsp.servletContextListeners.contextInitialized");
    }

    /** Warns if CDI will overlook the application's classes: on Tomcat, Weld looks only where there is a beans.xml. */
    public static void checkDiscovery(ServletContext context) {
        boolean hasBeansXml = Stream.of("/WEB-INF/", "/WEB-INF/classes/META-INF/")
                .anyMatch(folder -> {
                    Set<String> files = context.getResourcePaths(folder);
                    return files != null && files.contains(folder + "beans.xml");
                });
        if (!hasBeansXml && context.getServerInfo().startsWith("Apache Tomcat")) {
            Log.of(Containers.class)
                    .warn("On Tomcat, the classes in WEB-INF/classes are no beans, so Cryo ignores them. Add a"
                            + " WEB-INF/beans.xml");
        }
    }
}
