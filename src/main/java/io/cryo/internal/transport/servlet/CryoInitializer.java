package io.cryo.internal.transport.servlet;

import io.cryo.Cryo;
import io.cryo.CryoExtension;
import io.cryo.CryoListener;
import io.cryo.CryoSessionScoped;
import io.cryo.IdentityValidator;
import io.cryo.bayeux.BayeuxService;
import io.cryo.bayeux.IncomingExtension;
import io.cryo.bayeux.OutgoingExtension;
import io.cryo.cable.Action;
import io.cryo.cable.CableChannel;
import io.cryo.internal.container.UnpackedArchive;
import io.cryo.internal.util.Log;
import io.cryo.rpc.ErrorMapper;
import io.cryo.rpc.RpcMethod;
import io.cryo.topic.TopicFilter;
import io.cryo.topic.TopicPolicy;
import jakarta.servlet.ServletContainerInitializer;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.HandlesTypes;
import jakarta.websocket.server.ServerEndpoint;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Adds the server to every web application that has the library. The container scans for the types in {@code
 * @HandlesTypes}, so that the start can warn of each class that is meant for Cryo but is not a bean, and of each
 * WebSocket endpoint that clashes with one of Cryo's paths.
 */
@HandlesTypes({
    Cryo.class,
    CryoSessionScoped.class,
    RpcMethod.class,
    ErrorMapper.class,
    CableChannel.class,
    Action.class,
    IdentityValidator.class,
    CryoExtension.class,
    TopicPolicy.class,
    TopicFilter.class,
    BayeuxService.class,
    IncomingExtension.class,
    OutgoingExtension.class,
    ServerEndpoint.class
})
public final class CryoInitializer implements ServletContainerInitializer {
    private static final Log LOG = Log.of(CryoInitializer.class);

    @Override
    public void onStartup(@Nullable Set<Class<?>> classes, ServletContext context) throws ServletException {
        Class<?> applications = inApplication(context);
        if (applications == CryoInitializer.class) {
            WebModule.of(context).setScanned(classes == null ? Set.of() : classes);
            return;
        }
        try {
            ((ServletContainerInitializer) applications.getConstructor().newInstance()).onStartup(classes, context);
        } catch (ReflectiveOperationException failure) {
            throw new ServletException(failure);
        }
    }

    /**
     * Returns this class as the application's class loader has it. Under an {@code <absolute-ordering>}, a container
     * may run a second copy from another class loader.
     */
    private static Class<?> inApplication(ServletContext context) {
        try {
            return Class.forName(CryoInitializer.class.getName(), false, context.getClassLoader());
        } catch (ClassNotFoundException notVisible) {
            return CryoInitializer.class;
        }
    }

    /**
     * Installs Cryo if the container has not run this initializer and still accepts filters.
     *
     * @param payload of CDI's event for the start of the application, which in a web application is its context
     * @return what is wrong, if the web application cannot serve Cryo's clients
     */
    public static Optional<String> ensureInstalled(Object payload) {
        if (!(payload instanceof ServletContext context)) {
            return UnpackedArchive.leavesCryoOut() ? routingProblem("in this application") : Optional.empty();
        }
        try {
            WebModule.of(context);
            return Optional.empty();
        } catch (UnsupportedOperationException tooLate) {
            return routingProblem("at " + context.getContextPath() + "/");
        }
    }

    private static Optional<String> routingProblem(String where) {
        LOG.warn("Cryo serves no client " + where + ", because the container does not run its initializer. If web.xml"
                + " has an <absolute-ordering>, add <name>cryo</name> to it. If the library is outside WEB-INF/lib,"
                + " add a <listener> with the class " + CryoListener.class.getName() + " to web.xml");
        return Optional.of("the web application does not serve Cryo; the log says what to change");
    }
}
