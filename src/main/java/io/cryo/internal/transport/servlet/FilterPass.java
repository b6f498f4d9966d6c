package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.Containers;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterRegistration;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletMapping;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sends a request for one of Cryo's routes through the application's filters. One of Cryo's filters at the end of the
 * chain records that the request got through, and how the filters have wrapped it. Cryo answers only after the chain
 * has returned, so that a filter which is not asynchronous, or which buffers the response, does no harm. Thread-safe.
 */
final class FilterPass {
    static final String KEY = "cryo.servlet.filters";

    /** The values of the setting. */
    enum Mode {
        APPLY,
        SKIP
    }

    private static final String PENDING = FilterPass.class.getName();
    private static final EnumSet<DispatcherType> REQUESTS = EnumSet.of(DispatcherType.REQUEST);
    private static final int POSITIONS = 3;

    /**
     * The positions that are not mapped yet. A filter cannot be moved once it is mapped, so the end of the chain is
     * moved by mapping the next position behind the application's newer filters.
     */
    private final Deque<Position> spare = new ArrayDeque<>();

    private volatile @Nullable Position current;

    /** A request that is on its way through the filters. */
    private record Pending(Consumer<HttpServletRequest> onEnd) {}

    /**
     * A position at the end of the filter chain. It needs two filters, because the filters that are mapped by servlet
     * name always run after those that are mapped by URL.
     */
    private final class Position {
        private final FilterRegistration.Dynamic byUrl;
        private final FilterRegistration.Dynamic byName;
        private volatile Set<String> servlets = Set.of();

        Position(ServletContext context, String name) {
            byUrl = context.addFilter(name, new End(this, false));
            byName = context.addFilter(name + "-by-name", new End(this, true));
            byUrl.setAsyncSupported(true);
            byName.setAsyncSupported(true);
        }
    }

    FilterPass(ServletContext context) {
        for (int number = 1; number <= POSITIONS; number++) {
            spare.add(new Position(context, "cryo-chain-end-" + number));
        }
    }

    /**
     * Moves the end of the chain behind all filters that are mapped now. Called at most three times, on the starting
     * thread.
     *
     * @param servlets the names of the application's servlets; not every container knows the name {@code *}
     */
    void moveToEnd(Set<String> servlets) {
        Position next = spare.remove();
        next.byUrl.addMappingForUrlPatterns(REQUESTS, true, "/*");
        if (!servlets.isEmpty()) {
            next.byName.addMappingForServletNames(REQUESTS, true, servlets.toArray(String[]::new));
        }
        next.servlets = Set.copyOf(servlets);
        current = next;
    }

    /**
     * Runs the chain.
     *
     * @param atEnd is given the request as the last filter passed it on, while the filters are still running
     * @return its result; empty if a filter answered the request itself
     */
    <T> Optional<T> run(
            HttpServletRequest request,
            HttpServletResponse response,
            FilterChain chain,
            Function<HttpServletRequest, T> atEnd)
            throws IOException, ServletException {
        FilterResponse shown = new FilterResponse(response);
        AtomicReference<@Nullable T> result = new AtomicReference<>();
        request.setAttribute(PENDING, new Pending(passed -> {
            result.set(atEnd.apply(passed));
            shown.reserve();
        }));
        try {
            chain.doFilter(request, shown);
            shown.commitOwnAnswer();
        } finally {
            request.removeAttribute(PENDING);
        }
        return shown.isReserved() ? Optional.ofNullable(result.get()) : Optional.empty();
    }

    /** Stops one of Cryo's requests at the current end of the chain, and passes every other request on. */
    private final class End implements Filter {
        private final Position position;
        private final boolean byName;

        End(Position position, boolean byName) {
            this.position = position;
            this.byName = byName;
        }

        @Override
        public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
                throws IOException, ServletException {
            if (position.equals(current)
                    && request.getAttribute(PENDING) instanceof Pending pending
                    && request instanceof HttpServletRequest http
                    && (byName || !isFollowedByName(http))) {
                pending.onEnd().accept(http);
            } else {
                chain.doFilter(request, response);
            }
        }

        /** Whether the filter that is mapped by name is in this request's chain too, further on. */
        private boolean isFollowedByName(HttpServletRequest request) {
            HttpServletMapping mapping = Containers.unwrapped(request).getHttpServletMapping();
            return mapping != null
                    && mapping.getServletName() != null
                    && position.servlets.contains(mapping.getServletName());
        }
    }
}
