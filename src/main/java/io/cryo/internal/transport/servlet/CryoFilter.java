package io.cryo.internal.transport.servlet;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterConfig;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** The first filter of the web application. Once the server has started, it passes each request to the router. */
final class CryoFilter implements Filter {
    private final WebModule module;

    CryoFilter(WebModule module) {
        this.module = module;
    }

    @Override
    public void init(FilterConfig config) {
        module.listenersHaveRun();
    }

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        RequestRouter router = module.router();
        if (router != null
                && request instanceof HttpServletRequest httpRequest
                && response instanceof HttpServletResponse httpResponse) {
            router.dispatch(httpRequest, httpResponse, chain);
        } else {
            chain.doFilter(request, response);
        }
    }

    /**
     * Ends the sessions already here. Filters are destroyed before listeners, and Payara's own filter would close every
     * WebSocket with a code of its own.
     */
    @Override
    public void destroy() {
        module.endSessions();
    }
}
