package io.cryo.internal.feature;

import io.cryo.IdentityValidator;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.FixedTokens;
import io.cryo.internal.auth.jwt.JwtSettings;
import io.cryo.internal.auth.jwt.JwtValidator;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.http.Routes;
import io.cryo.internal.http.TrustedProxies;
import io.cryo.internal.session.ExtensionChain;
import io.cryo.internal.session.SessionRegistry;
import io.cryo.internal.session.SessionSettings;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.TrafficMeters;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.LimitedExecutor;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.Timers;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * The parts that exist once in a node and that every feature shares: executors, timers, authentication, sessions,
 * routes and lifecycle hooks. Safe from any thread, apart from the settings, which are read at the start.
 */
public final class ServerContext {
    private static final Log LOG = Log.of(ServerContext.class);
    private static final int SAFE_SECRET_LENGTH = 32;

    private final Settings settings;
    private final Host host;
    private final Meters meters;
    private final Timers timers;
    private final Executor workers;
    private final Executor callbacks;
    private final Executor completions;
    private final Executor streaming;
    private final boolean demo;
    private final boolean compressionOn;
    private final Optional<String> secret;
    private final String cryoPath;
    private final MemoryBudget budget;
    private final Authenticator authenticator;
    private final SessionRegistry sessions;
    private final TrustedProxies proxies;
    private final Routes routes = new Routes();
    private final ExtensionChain extensions;
    private final Map<Class<?>, Object> services = new ConcurrentHashMap<>();
    private final Map<String, BooleanSupplier> readiness = new ConcurrentHashMap<>();
    private final Map<String, Supplier<Optional<String>>> problems = new ConcurrentHashMap<>();
    private final List<Runnable> startHooks = new ArrayList<>();
    private final Deque<Runnable> stopHooks = new ConcurrentLinkedDeque<>();

    public ServerContext(Settings settings, Host host, Meters meters, Timers timers, Executor workers, boolean demo) {
        this.settings = settings;
        this.host = host;
        this.meters = meters;
        this.timers = timers;
        this.workers = workers;
        this.demo = demo;
        callbacks = new LimitedExecutor(workers, callbackThreads(settings));
        completions = new LimitedExecutor(workers, callbackThreads(settings));
        streaming = new LimitedExecutor(workers, callbackThreads(settings));
        cryoPath = settings.path("cryo.path", "/cryo");
        compressionOn = settings.flag("cryo.compression", false);
        proxies = new TrustedProxies(settings);
        secret = settings.text("cryo.secret");
        if (secret.filter(text -> text.length() < SAFE_SECRET_LENGTH).isPresent()) {
            LOG.warn("cryo.secret is short enough to be guessed from a token; use at least 32 random characters");
        }
        budget = new MemoryBudget(
                settings.bytes("cryo.limits.memory", Runtime.getRuntime().maxMemory() / 4));
        meters.gauge("cryo.memory.used", "Bytes counted against cryo.limits.memory", budget::used);
        authenticator = new Authenticator(
                settings, validators(), host, new LimitedExecutor(workers, callbackThreads(settings)), timers, meters);
        SessionSettings limits = SessionSettings.read(settings);
        TrafficMeters traffic = TrafficMeters.of(meters, limits.backpressure().dropPolicy());
        Outbox.Context outbox = new Outbox.Context(
                limits.backpressure(), limits.ackTimeout(), limits.writeTimeout(), timers, workers, budget, traffic);
        extensions = new ExtensionChain(host::classesBehind);
        sessions = new SessionRegistry(limits, outbox, callbacks, completions, host, extensions, meters);
        if (budget.limit() / 2 < limits.maxMessageSize()) {
            LOG.warn(
                    "cryo.limits.memory, " + budget.limit() + " bytes, is less than twice cryo.max-message-size, so the"
                            + " largest messages may close their session; raise the heap or lower the message size");
        }
        readiness.put("accepting", sessions::isAccepting);
    }

    private static int callbackThreads(Settings settings) {
        return settings.number("cryo.limits.callback-threads", 200, 1, 10_000);
    }

    /**
     * The most threads that the worker pool may have. Callbacks, validators, streams and the application's actions on
     * stages each get a capped share, because any of them may block while it waits for another. The remaining threads
     * keep the writes going.
     */
    public static int workerThreads(Settings settings) {
        return 4 * callbackThreads(settings) + 64;
    }

    private List<IdentityValidator> validators() {
        List<IdentityValidator> validators = new ArrayList<>(host.components(IdentityValidator.class));
        List<String> tokens = settings.list("cryo.auth.tokens");
        if (!tokens.isEmpty()) {
            validators.add(new FixedTokens(tokens));
        }
        boolean hasBackEnd = settings.text("cryo.cable.rpc-url").isPresent();
        List<JwtValidator> ofJwts = new JwtSettings(settings, timers, workers)
                .validators(secret, !validators.isEmpty() || hasBackEnd || demo);
        validators.addAll(ofJwts);
        ofJwts.forEach(validator -> onStart(validator::start));
        if (ofJwts.stream().anyMatch(JwtValidator::fetchesKeys)) {
            addReadinessWithCause(
                    "jwt-keys",
                    () -> ofJwts.stream()
                            .flatMap(validator -> validator.problem().stream())
                            .findFirst());
        }
        // A container, or an AnyCable back end, authenticates clients itself.
        boolean byOthers = settings.flag(Authenticator.CONTAINER_KEY, false) || hasBackEnd;
        if (validators.isEmpty() && !demo && !byOthers) {
            throw new SettingException(
                    "No client could connect, because nothing validates tokens: add a @Cryo TokenValidator"
                            + " bean, or set cryo.auth.container, cryo.auth.tokens, cryo.secret,"
                            + " cryo.jwt.public-key, cryo.jwt.jwks-url or cryo.cable.rpc-url");
        }
        return validators.isEmpty() && demo ? List.of(new FixedTokens(List.of("demo"))) : validators;
    }

    public Settings settings() {
        return settings;
    }

    public Host host() {
        return host;
    }

    public Meters meters() {
        return meters;
    }

    public Timers timers() {
        return timers;
    }

    /** The executor for the server's own tasks. */
    public Executor workers() {
        return workers;
    }

    /** The executor for application code that need not run in a session's order. Its tasks may block. */
    public Executor callbacks() {
        return callbacks;
    }

    /** The executor that completes the stages which the application holds, since its actions on them may block. */
    public Executor completions() {
        return completions;
    }

    /** The executor for the sources and readers of streams. */
    public Executor streaming() {
        return streaming;
    }

    /** Whether this is the demo, in which every protocol is on and open by default. */
    public boolean isDemo() {
        return demo;
    }

    /** Whether WebSocket messages are to be compressed, if the transport can do that. */
    public boolean isCompressionOn() {
        return compressionOn;
    }

    public Optional<String> secret() {
        return secret;
    }

    public String cryoPath() {
        return cryoPath;
    }

    public MemoryBudget budget() {
        return budget;
    }

    public Authenticator authenticator() {
        return authenticator;
    }

    public SessionRegistry sessions() {
        return sessions;
    }

    /** Every transport passes a request through this before it gives the request to a route. */
    public TrustedProxies proxies() {
        return proxies;
    }

    public Routes routes() {
        return routes;
    }

    public ExtensionChain extensions() {
        return extensions;
    }

    /**
     * Offers a service to later features. The application can inject it if {@link Feature#services()} lists its type.
     */
    public <T> void provide(Class<T> type, T service) {
        services.put(type, service);
    }

    public <T> T service(Class<T> type) {
        Object service = services.get(type);
        if (service == null) {
            throw new IllegalArgumentException("The server has no " + type.getName());
        }
        return type.cast(service);
    }

    /**
     * Adds a condition of readiness that can say what is wrong. The supplier must answer at once, and its text must
     * hold no secret, because health checks show it.
     */
    public void addReadinessWithCause(String name, Supplier<Optional<String>> problem) {
        readiness.put(name, () -> problem.get().isEmpty());
        problems.put(name, problem);
    }

    /** What is wrong, by the name of the condition. */
    public Map<String, String> readinessProblems() {
        Map<String, String> causes = new TreeMap<>();
        problems.forEach((name, problem) -> problem.get().ifPresent(cause -> causes.put(name, cause)));
        return causes;
    }

    /** Each condition by name; the node is ready when all hold. */
    public Map<String, Boolean> readiness() {
        Map<String, Boolean> answers = new TreeMap<>();
        readiness.forEach((name, isReady) -> answers.put(name, isReady.getAsBoolean()));
        return answers;
    }

    /**
     * Adds a hook that runs on the starting thread, after the observers of {@code ServerStarted}. The hook may block,
     * or throw to fail the start.
     */
    public void onStart(Runnable hook) {
        startHooks.add(hook);
    }

    public void runStartHooks() {
        startHooks.forEach(Runnable::run);
    }

    /**
     * Adds a hook that runs at shutdown or after a failed start. Hooks run in reverse order, after the sessions have
     * ended and before the threads do.
     */
    public void onStop(Runnable hook) {
        stopHooks.push(hook);
    }

    public void runStopHooks() {
        for (Runnable hook = stopHooks.poll(); hook != null; hook = stopHooks.poll()) {
            LOG.guard("Stopping a feature", hook);
        }
    }
}
