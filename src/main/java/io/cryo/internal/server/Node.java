package io.cryo.internal.server;

import io.cryo.CryoExtension;
import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.ServerStarted;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.Demo;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.SystemTimers;
import io.cryo.internal.util.Timers;
import io.cryo.internal.util.Workers;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One server, without its network. A runtime reads its own settings, {@link #create creates} the node, makes it
 * reachable for the application's beans, {@link #start starts} it, and serves its routes.
 */
public final class Node implements CryoServer {
    private static final Log LOG = Log.of(Node.class);
    private static final Duration LAST_CALLBACKS_TIMEOUT = Duration.ofSeconds(5);

    private final ServerContext server;
    private final Duration drainWindow;
    private final AtomicBoolean sessionsEnded = new AtomicBoolean();
    private final AtomicBoolean stopped = new AtomicBoolean();

    private Node(ServerContext server) {
        this.server = server;
        drainWindow = server.settings().durationOrZero("cryo.drain.window", Duration.ZERO);
    }

    /** Reads the settings and installs the features. If that throws, no thread is left behind. */
    public static Node create(Settings settings, Host host, Meters meters) {
        Workers workers = new Workers(host.threads(), ServerContext.workerThreads(settings));
        SystemTimers timers = new SystemTimers(host.threads());
        return create(settings, host, meters, timers, workers, () -> {
            // The workers stop first, because their last tasks may still set a timer or wait for one.
            workers.close();
            timers.close();
        });
    }

    /** Creates a node on the given executor and timers, so that a test can control threads and time. */
    public static Node create(
            Settings settings, Host host, Meters meters, Timers timers, Executor workers, Runnable stopThreads) {
        Runnable cleanUp = stopThreads;
        try {
            Optional<Demo> demo = chosenDemo(settings);
            ServerContext server = new ServerContext(settings, host, meters, timers, workers, demo.isPresent());
            server.onStop(stopThreads);
            cleanUp = server::runStopHooks;
            Node node = new Node(server);
            server.provide(CryoServer.class, node);
            Features.requireApis(server);
            Features.adoptJsonb(server);
            Features.builtIn().forEach(feature -> feature.install(server));
            demo.ifPresent(feature -> feature.install(server));
            return node;
        } catch (RuntimeException | LinkageError failure) {
            cleanUp.run();
            throw failure;
        }
    }

    private static Optional<Demo> chosenDemo(Settings settings) {
        if (!settings.flag("cryo.demo", false)) {
            return Optional.empty();
        }
        Optional<Demo> demo = Features.demo();
        if (demo.isEmpty()) {
            settings.notApplicable("the demo is in cryo.war and cryo-standalone.jar, not in the library", "cryo.demo");
        }
        return demo;
    }

    /**
     * Runs the application's start-up code: the extensions' hooks, then the observers of {@link ServerStarted}. If that
     * throws, the node is shut down.
     */
    public void start() {
        try {
            server.settings().warnings().forEach(LOG::warn);
            server.host().inRequestScope(() -> {
                server.host().components(CryoExtension.class).forEach(this::registerExtension);
                server.host().fire(new ServerStarted(this));
            });
            server.runStartHooks();
        } catch (RuntimeException failure) {
            shutdown();
            throw failure;
        }
    }

    public ServerContext context() {
        return server;
    }

    @Override
    public Optional<CryoSession> session(String id) {
        return server.sessions().find(id).filter(Session::isOpen).map(CryoSession.class::cast);
    }

    @Override
    public Collection<CryoSession> sessions() {
        return open(server.sessions().all());
    }

    @Override
    public Collection<CryoSession> sessionsOf(String userName) {
        return open(server.sessions().ofUser(userName));
    }

    private static List<CryoSession> open(Collection<Session> sessions) {
        return sessions.stream()
                .filter(Session::isOpen)
                .map(CryoSession.class::cast)
                .toList();
    }

    @Override
    public boolean closeSession(String id) {
        Optional<CryoSession> session = session(id);
        session.ifPresent(CryoSession::close);
        return session.isPresent();
    }

    @Override
    public CompletionStage<Map<Delivery, Integer>> broadcastText(String text) {
        return SessionBroadcast.send(server, Payload.text(text));
    }

    @Override
    public CompletionStage<Map<Delivery, Integer>> broadcastBinary(byte[] data) {
        return SessionBroadcast.send(server, Payload.binary(data.clone()));
    }

    @Override
    public void registerExtension(CryoExtension extension) {
        server.extensions().register(extension, server.host().priorityOf(extension), this);
    }

    @Override
    public boolean unregisterExtension(String name) {
        if (server.extensions().isBuiltIn(name)) {
            throw new IllegalArgumentException(
                    "The extension " + name + " is the server's own; its setting turns it off");
        }
        return server.extensions().unregister(name, this);
    }

    @Override
    public <T> T service(Class<T> type) {
        return server.service(type);
    }

    @Override
    public CompletionStage<Void> drain(Duration window) {
        CompletableFuture<Void> finished = server.sessions().stopAccepting();
        Drain.start(List.copyOf(server.sessions().all()), window, server.timers());
        return finished;
    }

    /** Drains for {@code cryo.drain.window}, if that is set, and shuts down. It blocks until both are done. */
    public void drainAndShutdown() {
        drainAndEndSessions();
        shutdown();
    }

    /** Drains and ends the sessions, but leaves the features running, so that the application can still publish. */
    public void drainAndEndSessions() {
        if (!drainWindow.isZero() && !sessionsEnded.get()) {
            await(
                    drain(drainWindow).toCompletableFuture(),
                    drainWindow.plus(server.sessions().settings().closeTimeout()));
        }
        endSessions();
    }

    @Override
    public void shutdown() {
        if (!stopped.getAndSet(true)) {
            endSessions();
            server.runStopHooks();
        }
    }

    private void endSessions() {
        if (sessionsEnded.getAndSet(true)) {
            return;
        }
        CompletableFuture<Void> finished = server.sessions().stopAccepting();
        server.authenticator().handshakes().giveUpAll();
        server.sessions().all().forEach(session -> session.close(SessionEnd.SHUTDOWN));
        if (!await(finished, server.sessions().settings().closeTimeout().plus(LAST_CALLBACKS_TIMEOUT))) {
            LOG.warn("Shutting down while callbacks of some sessions are still running");
        }
        LOG.guard(
                "Unregistering the extensions",
                () -> server.host().inRequestScope(() -> server.extensions().unregisterAll(this)));
    }

    private static boolean await(CompletableFuture<Void> done, Duration limit) {
        try {
            done.get(limit.toMillis(), TimeUnit.MILLISECONDS);
            return true;
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            return false;
        } catch (ExecutionException | TimeoutException unfinished) {
            return false;
        }
    }
}
