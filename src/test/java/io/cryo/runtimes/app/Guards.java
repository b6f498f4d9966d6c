package io.cryo.runtimes.app;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.annotation.WebFilter;
import jakarta.servlet.annotation.WebListener;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.zip.GZIPOutputStream;

/**
 * Servlet filters, declared in each way that applications use, and none of them asynchronous. Each refuses a request
 * whose header {@code X-Refuse} has the filter's name. The first also wraps the request or the response, as the header
 * {@code X-Wrap} says.
 */
public final class Guards {
    private Guards() {}

    @SuppressWarnings("serial")
    static class Guard extends HttpFilter {
        @Override
        protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
                throws IOException, ServletException {
            String refuse = String.valueOf(request.getHeader("X-Refuse"));
            if (refuse.equals(getFilterName())) {
                response.sendError(403);
            } else if (refuse.equals("by-writing")) {
                response.setStatus(451);
                response.getWriter().write("not for you");
            } else if (refuse.equals("by-throwing")) {
                throw new ServletException("A filter failed on purpose");
            } else {
                response.setHeader("X-Guarded", "yes");
                chain.doFilter(request, response);
            }
        }
    }

    @WebFilter(filterName = "annotated", urlPatterns = "/*")
    @SuppressWarnings("serial")
    public static class Annotated extends Guard {
        @Override
        protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
                throws IOException, ServletException {
            switch (String.valueOf(request.getHeader("X-Wrap"))) {
                case "token" -> super.doFilter(withToken(request), response, chain);
                case "body" -> super.doFilter(withCopiedBody(request), response, chain);
                case "form" -> {
                    request.getParameter("csrf");
                    super.doFilter(request, response, chain);
                }
                case "gzip" -> {
                    response.setHeader("Content-Encoding", "gzip");
                    try (OutputStream compressed =
                            new GZIPOutputStream(new BufferedOutputStream(response.getOutputStream()))) {
                        super.doFilter(request, new HttpServletResponseWrapper(response), chain);
                    }
                }
                default -> super.doFilter(request, response, chain);
            }
        }

        private static HttpServletRequest withToken(HttpServletRequest request) {
            return new HttpServletRequestWrapper(request) {
                @Override
                public String getHeader(String name) {
                    return name.equalsIgnoreCase("Authorization") ? "Bearer user-from-filter" : super.getHeader(name);
                }
            };
        }

        private static HttpServletRequest withCopiedBody(HttpServletRequest request) throws IOException {
            InputStream copy = new ByteArrayInputStream(request.getInputStream().readAllBytes());
            return new HttpServletRequestWrapper(request) {
                @Override
                public ServletInputStream getInputStream() {
                    return new ServletInputStream() {
                        @Override
                        public int read() throws IOException {
                            return copy.read();
                        }

                        @Override
                        public boolean isFinished() {
                            return false;
                        }

                        @Override
                        public boolean isReady() {
                            return true;
                        }

                        @Override
                        public void setReadListener(ReadListener listener) {
                            throw new UnsupportedOperationException();
                        }
                    };
                }
            };
        }
    }

    /** Adds its filters after every initializer has run, behind the container's own WebSocket filter. */
    @WebListener
    public static class Late implements ServletContextListener {
        @Override
        public void contextInitialized(ServletContextEvent event) {
            event.getServletContext().addFilter("late", new Guard()).addMappingForUrlPatterns(null, true, "/*");
            event.getServletContext().addFilter("by-name", new Guard()).addMappingForServletNames(null, true, "*");
            event.getServletContext()
                    .addFilter("of-a-servlet", new Guard())
                    .addMappingForServletNames(null, true, "own");
        }
    }
}
