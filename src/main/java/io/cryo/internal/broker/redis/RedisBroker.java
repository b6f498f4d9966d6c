package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.BrokerListener;
import io.cryo.internal.broker.HistoryStore;
import io.cryo.internal.broker.PresenceStore;
import io.cryo.internal.broker.PubSub;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.ValueStore;
import io.cryo.internal.broker.WatchedSelectors;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The broker of a cluster, which keeps everything in Redis. Each operation is a call of one Lua script, and each
 * topic's events travel on a channel of their own. This class puts the parts together, and starts and stops them.
 */
public final class RedisBroker implements Broker {
    private final ConnectionMonitor monitor;
    private final RedisMaintenance maintenance;
    private final RedisPubSub pubSub;
    private final RedisHistory history;
    private final RedisPresence presence;
    private final RedisValues values;
    private final CurrentConnection redis = new CurrentConnection();

    public RedisBroker(
            RedisSettings settings, String prefix, Retention retention, Timers timers, MemoryBudget budget, Host host) {
        ConnectionContext context = new ConnectionContext(
                new RedisConnector(settings, host),
                new RedisFormat(prefix, settings.url.database),
                retention,
                new RollbackDetector(retention.keepPosition(), timers),
                new FreshEpochs(),
                new WatchedSelectors(),
                settings.timeout(),
                new AtomicReference<>(""));
        monitor = new ConnectionMonitor(context, host.threads());
        maintenance = new RedisMaintenance(redis, context, timers, this::canRenewPresence);
        pubSub = new RedisPubSub(redis, context, maintenance, budget);
        history = new RedisHistory(redis, context);
        presence = new RedisPresence(redis, context.connector().executor());
        values = new RedisValues(redis, retention.maxValueBytes());
    }

    @Override
    public void start(BrokerListener listener) {
        monitor.start(connection -> pubSub.connected(connection, listener), () -> pubSub.disconnected(listener));
        maintenance.start(positions -> pubSub.reportPositions(positions, listener));
    }

    @Override
    public boolean isAvailable() {
        return redis.get() != null;
    }

    @Override
    public Optional<String> problem() {
        return currentProblem().map(problem -> problem.description);
    }

    private Optional<RedisProblem> currentProblem() {
        MasterConnection connection = redis.get();
        return connection == null ? Optional.of(monitor.whyDisconnected()) : connection.problem();
    }

    /** A full Redis still takes renewals of presence; every other problem stops them. */
    private boolean canRenewPresence() {
        return currentProblem().orElse(RedisProblem.FULL) == RedisProblem.FULL;
    }

    @Override
    public CompletionStage<Void> sync() {
        return redis.run("sync");
    }

    @Override
    public PubSub pubSub() {
        return pubSub;
    }

    @Override
    public HistoryStore history() {
        return history;
    }

    @Override
    public PresenceStore presence() {
        return presence;
    }

    @Override
    public ValueStore values() {
        return values;
    }

    @Override
    public void close() {
        maintenance.stop();
        monitor.close();
    }
}
