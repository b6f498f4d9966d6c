package io.cryo.internal.topic;

import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.HistoryStore;
import io.cryo.internal.broker.PresenceStore;
import io.cryo.internal.broker.PubSub;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.MemoryBudget;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** The settings and the objects that the classes of this package share on one node. */
final class TopicContext {
    final ServerContext server;
    final UnreachableSessions unreachable = new UnreachableSessions();
    final PubSub pubSub;
    final HistoryStore history;
    final PresenceStore presenceStore;
    final TopicPolicies policies;
    final TopicFilters filters;
    final List<FanOutDispatcher> dispatchers;
    final int maxSubscriptions;
    final long maxMessageSize;
    final long maxBacklog;
    final LongConsumer gaps;
    final LongAdder subscriptions = new LongAdder();
    final FloodControl floodControl;
    final TopicTelemetry telemetry;
    /** The memory of the sessions' subscriptions and of the feeds. */
    final MemoryShare subscriptionMemory;

    private final BooleanSupplier brokerAvailable;
    private final Set<MemoryBudget.Holder> backlogs = ConcurrentHashMap.newKeySet();
    private final AtomicInteger nextDispatcher = new AtomicInteger();

    TopicContext(ServerContext server, Broker broker) {
        this.server = server;
        pubSub = broker.pubSub();
        history = broker.history();
        presenceStore = broker.presence();
        brokerAvailable = broker::isAvailable;
        Settings settings = server.settings();
        maxSubscriptions = settings.count("cryo.topics.max-subscriptions", 1000);
        maxMessageSize = settings.bytes("cryo.topics.max-message-size", 1 << 20, 1, 16 << 20);
        maxBacklog = settings.bytes("cryo.topics.max-backlog", 16 << 20);
        floodControl = new FloodControl(
                server.workers(), server.timers(), settings.number("cryo.topics.flood-share", 33, 1, 100));
        subscriptionMemory = new MemoryShare(server.budget(), 2);
        telemetry = new TopicTelemetry(server);
        policies = new TopicPolicies(server.host(), server.isDemo());
        filters = new TopicFilters(server.host());
        int halfTheCores = Math.max(1, Math.min(8, Runtime.getRuntime().availableProcessors() / 2));
        dispatchers = Stream.generate(() -> new FanOutDispatcher(this))
                .limit(settings.number("cryo.topics.fan-out-threads", halfTheCores, 1, 16))
                .toList();
        server.budget().addHolders(() -> backlogs);
        gaps = server.meters().counter("cryo.topics.gaps", "Times that a subscriber was told of missed messages");
        server.meters().gauge("cryo.topics.subscriptions", "Subscriptions of sessions", subscriptions::sum);
    }

    boolean isBrokerAvailable() {
        return brokerAvailable.getAsBoolean();
    }

    /** Chooses the dispatcher for a new subscriber, in rotation. */
    FanOutDispatcher assignDispatcher() {
        return dispatchers.get(Math.floorMod(nextDispatcher.getAndIncrement(), dispatchers.size()));
    }

    Backlog newBacklog(long maxBytes) {
        return new Backlog(server.budget(), backlogs, maxBytes);
    }

    /** Creates a bounded queue whose steps may run slow application code. */
    BacklogExecutor newCallbackQueue() {
        return new BacklogExecutor(newBacklog(maxBacklog), server.callbacks(), server.timers());
    }

    /**
     * Returns a stage with the same outcome that completes on a thread which may run application code, and that fails
     * only with a {@code TopicException}.
     */
    <T> CompletableFuture<T> onWorker(CompletionStage<T> stage) {
        CompletableFuture<T> result = new CompletableFuture<>();
        stage.whenComplete((value, failure) -> server.completions().execute(() -> {
            if (failure == null) {
                result.complete(value);
            } else {
                result.completeExceptionally(TopicHub.failureOf(failure));
            }
        }));
        return result;
    }
}
