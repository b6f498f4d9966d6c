package io.cryo.internal.transport.servlet;

import io.cryo.internal.http.Upgrade;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** Completes an upgrade that a route has accepted, on the request's thread. */
interface Upgrader {
    void upgrade(HttpServletRequest request, HttpServletResponse response, FilterChain chain, Upgrade.Accepted accepted)
            throws IOException, ServletException;
}
