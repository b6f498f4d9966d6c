package io.cryo.internal.transport.servlet;

import io.cryo.internal.core.Core;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.runtime.LimitedExecutor;
import io.cryo.internal.transport.direct.Handshake;
import io.cryo.internal.transport.websocket.Closer;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Upgrades on the servlet API, and leaves the framing to {@code transport.direct}. */
final class DirectUpgrader implements Upgrader {
    /** A close can block on Liberty. */
    private static final int MAX_CLOSES = 16;

    private final UpgradedSocket.Shared shared;

    DirectUpgrader(Core core, Closer closer) {
        shared = new UpgradedSocket.Shared(
                new LimitedExecutor(core.workers(), MAX_CLOSES), closer, core.timers(), ConcurrentHashMap.newKeySet());
        // Their timers are about to stop, and an open socket would keep the application's classes loaded.
        core.onStop(() -> shared.lingering().forEach(UpgradedSocket::release));
    }

    @Override
    public void upgrade(
            HttpServletRequest request, HttpServletResponse response, FilterChain chain, Upgrade.Accepted accepted)
            throws IOException, ServletException {
        Request copy = Requests.copy(request);
        Optional<Response> fault = Handshake.fault(copy);
        if (fault.isPresent()) {
            Requests.setHead(response, fault.get());
            response.getOutputStream().write(fault.get().body());
            return;
        }
        Requests.setHead(response, Handshake.accept(copy, accepted));
        request.upgrade(DirectUpgradeHandler.class).prepare(accepted, PayaraSocket.of(request), shared);
        // Without this, Payara never sends the 101.
        response.flushBuffer();
    }
}
