package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.Container;
import io.cryo.internal.endpoint.EndpointKind;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.websocket.AcceptedUpgrade;
import io.cryo.internal.transport.websocket.ReadPause;
import io.cryo.internal.transport.websocket.SessionCloser;
import io.cryo.internal.util.Log;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.websocket.DeploymentException;
import jakarta.websocket.server.ServerContainer;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/** Leaves the upgrade, and the WebSocket framing after it, to the container's Jakarta WebSocket. */
final class ContainerUpgrader implements Upgrader {
    private static final Log LOG = Log.of(ContainerUpgrader.class);

    private final ServerContainer webSockets;
    private final ServerContext server;
    private final Container container;
    private final SessionCloser closer;
    private final ReadPause.Limit pauses;
    private final AtomicBoolean annotatedIsMissing = new AtomicBoolean();

    private ContainerUpgrader(
            ServerContainer webSockets,
            ServerContext server,
            Container container,
            SessionCloser closer,
            ReadPause.Limit pauses) {
        this.webSockets = webSockets;
        this.server = server;
        this.container = container;
        this.closer = closer;
        this.pauses = pauses;
    }

    /**
     * Deploys Cryo's endpoints. If the container's WebSocket cannot serve this application, it warns and returns empty.
     */
    static Optional<Upgrader> deploy(
            ServletContext context,
            ServerContext server,
            Container container,
            SessionCloser closer,
            ReadPause.Limit pauses) {
        String problem = "the container has not set up Jakarta WebSocket for this application";
        if (context.getAttribute(ServerContainer.class.getName()) instanceof ServerContainer found) {
            try {
                // The container has found the annotated endpoint by itself.
                found.addEndpoint(EndpointKind.ADAPTED.config());
                found.addEndpoint(EndpointKind.ROUTES.config());
                container.checkMessageLimit(
                        context, server.sessions().settings().maxMessageSize());
                warnOfCompression(server);
                return Optional.of(new ContainerUpgrader(found, server, container, closer, pauses));
            } catch (DeploymentException | IllegalStateException refused) {
                problem = "the container did not take Cryo's endpoint (" + refused + ")";
            }
        }
        LOG.warn("Cryo uses its own WebSocket framing, because " + problem + ". Set cryo.transport=direct to say so");
        return Optional.empty();
    }

    private static void warnOfCompression(ServerContext server) {
        if (server.isCompressionOn()) {
            LOG.warn("The setting cryo.compression has no effect, because Cryo cannot limit how far the container's"
                    + " WebSocket inflates a message. Set cryo.transport=direct to compress");
        }
    }

    @Override
    public String describe() {
        return container.boundsAnnotatedEndpoint()
                ? "its annotated endpoint"
                : "its annotated endpoint behind an adapter";
    }

    @Override
    public void upgrade(HttpServletRequest request, HttpServletResponse response, Upgrade.Accepted accepted)
            throws IOException, ServletException {
        EndpointKind kind = EndpointKind.of(Requests.routePath(request), server, container);
        AcceptedUpgrade upgrade = new AcceptedUpgrade(accepted, container.socketOf(request), container, closer, pauses);
        try (AcceptedUpgrade.Handshake handshake = upgrade.beginHandshake()) {
            if (tryUpgrade(request, response, kind)) {
                return;
            }
            if (kind == EndpointKind.ANNOTATED && tryUpgrade(request, response, EndpointKind.ADAPTED)) {
                if (!annotatedIsMissing.getAndSet(true)) {
                    LOG.warn("Cryo uses its adapter, because the container has not deployed CryoEndpoint."
                            + " If you have a ServerApplicationConfig, let it return that class too");
                }
                return;
            }
            RequestRouter.send(response, Response.text(500, "The container did not upgrade the connection"));
        } catch (DeploymentException failure) {
            throw new ServletException(failure);
        }
    }

    /**
     * Asks for the upgrade, and says whether the container answered. A container may silently do nothing for an
     * endpoint that it has not deployed.
     */
    private boolean tryUpgrade(HttpServletRequest request, HttpServletResponse response, EndpointKind kind)
            throws IOException, DeploymentException {
        webSockets.upgradeHttpToWebSocket(request, response, kind.config(), Map.of());
        return response.isCommitted() || response.getStatus() != HttpServletResponse.SC_OK;
    }
}
