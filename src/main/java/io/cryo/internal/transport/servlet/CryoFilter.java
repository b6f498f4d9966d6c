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

/** The first filter of the web application. It shows each request to the server, once that has started. */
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

    /** Filters end before listeners, and Payara's own filter closes every WebSocket with a code of its own. */
    @Override
    public void destroy() {
        module.endSessions();
    }
}
