package io.cryo.internal.transport.servlet;

import io.cryo.internal.http.Upgrade;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Completes an upgrade that a route has accepted, on the request's thread. */
interface Upgrader {
    /** Names the WebSocket implementation, for the log. */
    String describe();

    void upgrade(HttpServletRequest request, HttpServletResponse response, Upgrade.Accepted accepted)
            throws IOException, ServletException;
}
