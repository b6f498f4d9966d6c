package io.cryo.internal.standalone.http;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OwnedThreads;
import io.cryo.internal.util.Workers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import org.glassfish.grizzly.CloseListener;
import org.glassfish.grizzly.CloseType;
import org.glassfish.grizzly.Closeable;
import org.glassfish.grizzly.Connection;
import org.glassfish.grizzly.Grizzly;
import org.glassfish.grizzly.IOEvent;
import org.glassfish.grizzly.Transport;
import org.glassfish.grizzly.attributes.Attribute;
import org.glassfish.grizzly.filterchain.BaseFilter;
import org.glassfish.grizzly.filterchain.FilterChainBuilder;
import org.glassfish.grizzly.filterchain.FilterChainContext;
import org.glassfish.grizzly.filterchain.NextAction;
import org.glassfish.grizzly.filterchain.TransportFilter;
import org.glassfish.grizzly.memory.Buffers;
import org.glassfish.grizzly.nio.DefaultSelectorHandler;
import org.glassfish.grizzly.nio.NIOConnection;
import org.glassfish.grizzly.nio.SelectorRunner;
import org.glassfish.grizzly.nio.transport.TCPNIOTransport;
import org.glassfish.grizzly.nio.transport.TCPNIOTransportBuilder;
import org.glassfish.grizzly.ssl.SSLBaseFilter;
import org.glassfish.grizzly.strategies.AbstractIOStrategy;
import org.glassfish.grizzly.strategies.SameThreadIOStrategy;
import org.glassfish.grizzly.threadpool.ThreadPoolConfig;
import org.jspecify.annotations.Nullable;

/**
 * Serves a node's routes on a port, until the node shuts down. Its threads do I/O and run no application code. They are
 * not daemons, so they keep the JVM alive.
 */
public final class HttpListener {
    private static final Log LOG = Log.of(HttpListener.class);
    private static final Attribute<HttpConnection> CONNECTION =
            Grizzly.DEFAULT_ATTRIBUTE_BUILDER.createAttribute(HttpConnection.class.getName());
    private static final ThreadLocal<ByteBuffer> SCRATCH = ThreadLocal.withInitial(() -> ByteBuffer.allocate(64 << 10));
    /** How long a shutdown waits for peers to take their close frames. */
    private static final Duration LAST_WRITES = Duration.ofSeconds(2);

    private final ServerContext server;
    private final ListenerSettings settings;
    private final WebSocketUpgrader webSockets;
    private final PendingConnections pending;
    private final Set<HttpConnection> connections = ConcurrentHashMap.newKeySet();
    private final OwnedThreads threads;
    private final ExecutorService selectors;
    private final TCPNIOTransport transport;

    private HttpListener(ServerContext server, ListenerSettings settings) {
        this.server = server;
        this.settings = settings;
        webSockets = new WebSocketUpgrader(server, settings.transport());
        pending = new PendingConnections(server);
        threads = new OwnedThreads(keepingAlive(server.host().threads()), "cryo-network");
        int selectorCount = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
        selectors = Executors.newFixedThreadPool(selectorCount, threads);
        transport = TCPNIOTransportBuilder.newInstance()
                .setIOStrategy(new ReadOnSelector())
                .setSelectorHandler(new ReadThenWake())
                .setSelectorRunnersCount(selectorCount)
                .build();
        transport.setKernelThreadPool(selectors);
        FilterChainBuilder chain = FilterChainBuilder.stateless().add(new Input());
        settings.tls().map(this::tlsFilter).ifPresent(chain::add);
        transport.setProcessor(chain.add(new Connections()).build());
    }

    /** Starts listening, and returns the server's HTTP address. */
    public static URI open(ServerContext server, ListenerSettings settings) {
        HttpListener listener = new HttpListener(server, settings);
        server.onStop(listener::close);
        return listener.start();
    }

    private static ThreadFactory keepingAlive(ThreadFactory factory) {
        return task -> {
            Thread thread = factory.newThread(task);
            thread.setDaemon(false);
            return thread;
        };
    }

    private SSLBaseFilter tlsFilter(PemTls tls) {
        SSLBaseFilter filter = new SSLBaseFilter(ReloadingTls.start(tls, server));
        filter.setRenegotiationDisabled(true);
        return filter;
    }

    private URI start() {
        InetSocketAddress address = settings.address();
        try {
            transport.start();
            int port = ((InetSocketAddress) transport.bind(address).getLocalAddress()).getPort();
            return uriOf(address.getAddress(), port);
        } catch (IOException | URISyntaxException failure) {
            throw new SettingException("Cannot listen on cryo.host=" + settings.host() + ", cryo.port="
                    + settings.port() + ": " + failure.getMessage());
        }
    }

    private URI uriOf(InetAddress address, int port) throws URISyntaxException {
        String scheme = settings.tls().isPresent() ? "https" : "http";
        try {
            return new URI(
                    scheme, null, address.isAnyLocalAddress() ? "localhost" : settings.host(), port, "/", null, null);
        } catch (URISyntaxException notAUriHost) {
            // Docker makes names with an underscore, which a URI's host cannot have.
            return new URI(scheme, null, address.getHostAddress(), port, "/", null, null);
        }
    }

    private void close() {
        transport.unbindAll();
        awaitLastWrites();
        connections.forEach(HttpConnection::close);
        try {
            transport.shutdownNow();
        } catch (IOException failure) {
            LOG.warn("Stopping the listener failed", failure);
        }
        selectors.shutdownNow();
        threads.awaitEnd(LAST_WRITES);
    }

    private void awaitLastWrites() {
        long deadline = System.nanoTime() + LAST_WRITES.toNanos();
        try {
            while (connections.stream().anyMatch(HttpConnection::isBusy) && deadline - System.nanoTime() > 0) {
                TimeUnit.MILLISECONDS.sleep(5);
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /**
     * Does all I/O on the selector's thread. An upgraded connection without TLS bypasses Grizzly's filter chain, which
     * would add about a tenth to the CPU time.
     */
    private static final class ReadOnSelector extends AbstractIOStrategy {
        @Override
        public boolean executeIoEvent(Connection source, IOEvent event, boolean isEnabled) throws IOException {
            HttpConnection connection = event == IOEvent.READ && isEnabled ? CONNECTION.get(source) : null;
            return (connection != null && connection.tryReadPastFilters(SCRATCH.get()))
                    || SameThreadIOStrategy.getInstance().executeIoEvent(source, event, isEnabled);
        }

        @Override
        public @Nullable Executor getThreadPoolFor(Connection source, IOEvent event) {
            return null;
        }

        @Override
        public @Nullable ThreadPoolConfig createDefaultWorkerPoolConfig(Transport transport) {
            return null;
        }
    }

    /** Reads every connection that is ready before it wakes a worker. */
    private static final class ReadThenWake extends DefaultSelectorHandler {
        /**
         * Whether the last selection found several connections. It is only a hint, so selectors share it without a
         * lock.
         */
        private boolean wasBusy;

        @Override
        @SuppressWarnings("ThreadPriorityCheck") // Only the cost depends on it.
        public Set<SelectionKey> select(SelectorRunner runner) throws IOException {
            Workers.flushWakeUps();
            if (wasBusy) {
                // Let a worker on the same core finish its writes, so that it is not interrupted by each client's
                // answer.
                Thread.yield();
            }
            Set<SelectionKey> ready = super.select(runner);
            wasBusy = ready.size() > 1;
            Workers.deferWakeUps();
            return ready;
        }
    }

    /**
     * Reads the socket in place of Grizzly's filter, which would close a connection whose client has only finished
     * sending.
     */
    private static final class Input extends TransportFilter {
        @Override
        public NextAction handleRead(FilterChainContext context) throws IOException {
            HttpConnection connection = CONNECTION.get(context.getConnection());
            if (connection == null || connection.isUpgraded()) {
                return super.handleRead(context);
            }
            ByteBuffer bytes = connection.read(SCRATCH.get());
            if (!bytes.hasRemaining()) {
                return context.getStopAction();
            }
            // Copy the bytes out of the shared buffer, since the TLS filter keeps an unfinished record.
            byte[] copy = new byte[bytes.remaining()];
            bytes.get(copy);
            context.setMessage(Buffers.wrap(context.getMemoryManager(), copy));
            return context.getInvokeAction();
        }
    }

    /** Keeps track of connections, and gives each its bytes. */
    private final class Connections extends BaseFilter {
        @Override
        public NextAction handleAccept(FilterChainContext context) {
            NIOConnection accepted = (NIOConnection) context.getConnection();
            HttpConnection connection = new HttpConnection(
                    new GrizzlySocket(accepted, settings.tls().isPresent(), pending, server.timers()),
                    server,
                    webSockets);
            CONNECTION.set(accepted, connection);
            connections.add(connection);
            accepted.addCloseListener((CloseListener<Closeable, CloseType>) (closed, type) -> {
                connections.remove(connection);
                LOG.guard("Ending a connection", connection::onEnd);
            });
            pending.makeRoom();
            return context.getStopAction();
        }

        @Override
        public NextAction handleRead(FilterChainContext context) {
            HttpConnection connection = CONNECTION.get(context.getConnection());
            connection.onBytes(context.getMessage());
            if (!connection.isUpgraded()) {
                pending.makeRoom();
            }
            return context.getStopAction();
        }
    }
}
