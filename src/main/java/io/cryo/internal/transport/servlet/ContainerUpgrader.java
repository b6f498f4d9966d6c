package io.cryo.internal.transport.servlet;

import io.cryo.internal.http.Upgrade;
import io.cryo.internal.runtime.Log;
import io.cryo.internal.transport.websocket.Admission;
import io.cryo.internal.transport.websocket.Closer;
import io.cryo.internal.transport.websocket.CryoEndpoint;
import io.cryo.internal.transport.websocket.RouteEndpoint;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.websocket.DeploymentException;
import jakarta.websocket.server.ServerContainer;
import java.io.IOException;
import java.util.Map;
import java.util.Set;

/** Leaves the upgrade, and the framing after it, to the container's Jakarta WebSocket. */
final class ContainerUpgrader implements Upgrader {
    private static final Log LOG = Log.of(ContainerUpgrader.class);
    private static final String TYRUS_BUFFER = "org.glassfish.tyrus.servlet.incoming-buffer-size";
    private static final int TYRUS_DEFAULT_BUFFER = 4 << 20;

    private final ServerContainer container;
    private final Closer closer;
    private final boolean isLiberty;

    ContainerUpgrader(ServletContext context, Set<String> paths, long maxMessageSize, Closer closer) {
        if (!(context.getAttribute(ServerContainer.class.getName()) instanceof ServerContainer found)) {
            throw new IllegalStateException("Cryo needs Jakarta WebSocket; on Liberty, add the feature websocket-2.1");
        }
        this.container = found;
        this.closer = closer;
        String implementation = container.getClass().getName();
        this.isLiberty = implementation.contains(".wsoc.");
        if (implementation.contains(".tyrus.")) {
            checkTyrusBuffer(context, maxMessageSize);
        }
        try {
            RouteEndpoint.deploy(container, paths);
        } catch (DeploymentException taken) {
            throw new IllegalStateException("Cryo cannot add its WebSocket endpoints at " + paths, taken);
        }
    }

    /** Tyrus reads this before any of our code runs, so the library's web-fragment.xml sets it for the default. */
    private static void checkTyrusBuffer(ServletContext context, long maxMessageSize) {
        String given = context.getInitParameter(TYRUS_BUFFER);
        long buffer = given == null ? TYRUS_DEFAULT_BUFFER : Long.parseLong(given.strip());
        if (buffer <= maxMessageSize) {
            LOG.warn("This container closes with 1011 on a frame above " + buffer
                    + " bytes, which is within cryo.max-message-size. Set the context parameter " + TYRUS_BUFFER
                    + " to " + (maxMessageSize + (1 << 20)) + " in web.xml, or set cryo.transport=direct");
        }
    }

    @Override
    public void upgrade(
            HttpServletRequest request, HttpServletResponse response, FilterChain chain, Upgrade.Accepted accepted)
            throws IOException, ServletException {
        try (Admission.Handshake handshake =
                new Admission(accepted, PayaraSocket.of(request), closer).beginHandshake()) {
            // Liberty lets an annotated endpoint bound either frames or fragments, and only a programmatic one both.
            if (isLiberty && Requests.routePath(request).equals(CryoEndpoint.PATH)) {
                container.upgradeHttpToWebSocket(request, response, RouteEndpoint.at(CryoEndpoint.PATH), Map.of());
            } else {
                chain.doFilter(request, response);
            }
        } catch (DeploymentException failure) {
            throw new ServletException(failure);
        }
    }
}
