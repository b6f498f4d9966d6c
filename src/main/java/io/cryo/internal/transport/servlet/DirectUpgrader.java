package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.Container;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.rfc6455.Compression;
import io.cryo.internal.transport.rfc6455.Handshake;
import io.cryo.internal.transport.rfc6455.PerMessageDeflate;
import io.cryo.internal.transport.websocket.ReadPause;
import io.cryo.internal.transport.websocket.SessionCloser;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;

/** Upgrades with the servlet API, and leaves the WebSocket framing to Cryo's own {@code transport.rfc6455}. */
final class DirectUpgrader implements Upgrader {
    private final UpgradedSocket.Shared shared;
    private final Compression compression;

    DirectUpgrader(ServerContext server, Container container, SessionCloser closer, ReadPause.Limit pauses) {
        shared = new UpgradedSocket.Shared(container, closer, pauses, server.timers());
        compression = Compression.start(server);
    }

    @Override
    public String describe() {
        return "its own WebSocket framing";
    }

    @Override
    public void upgrade(HttpServletRequest request, HttpServletResponse response, Upgrade.Accepted accepted)
            throws IOException, ServletException {
        Request copy = Requests.copy(request, Requests.routePath(request));
        Optional<Response> fault = Handshake.fault(copy);
        if (fault.isPresent()) {
            RequestRouter.send(response, fault.get());
            return;
        }
        PerMessageDeflate deflate = compression.negotiate(copy, accepted);
        Requests.setHead(response, Handshake.accept(copy, accepted, deflate));
        request.upgrade(DirectUpgradeHandler.class)
                .prepare(accepted, deflate, shared.container().socketOf(request), shared);
        // Without this, some containers never send the 101.
        response.flushBuffer();
    }
}
