package io.cryo.internal.broker.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.util.Log;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A node's connection to the Redis master. It consists of two sockets, one for commands and one for events, and its
 * heartbeat finds out whether publishes work. If either socket fails, the whole connection is {@link #broken} and is
 * never repaired; the {@link ConnectionMonitor} opens a new one. A command that Redis refuses fails only its caller.
 * Safe from any thread.
 */
final class MasterConnection implements AutoCloseable {
    private static final Log LOG = Log.of(MasterConnection.class);
    private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(1);
    private static final String PROBE = TopicSelector.internal("probe").text();

    /** Receives what arrives from Redis. Its methods run on threads of the Redis client, so they must be brief. */
    interface Listener {
        void received(String topic, byte[] event);

        /** Some node has ended the epochs of the application's topics. */
        void epochsEnded();

        /** The store has lost data or may have, and every subscription has been made again since. */
        void eraChanged();
    }

    /** Completes with a description of the cause when the connection has failed. */
    final CompletableFuture<String> broken = new CompletableFuture<>();

    private final ConnectionContext context;
    private final Executor executor;
    private final RedisAddress address;
    private final StatefulRedisConnection<byte[], byte[]> commands;
    private final StatefulRedisPubSubConnection<byte[], byte[]> events;
    private final ScriptCalls calls;
    private final RedisSubscriptions subscriptions;
    /** The topic on whose channel each heartbeat comes back, which shows that the subscriptions are in force. */
    private final String echo;

    // How long each socket has been silent, how many echoes are overdue, and when a refusal may be logged again. They
    // count heartbeats rather than time, so that a pause of this JVM is not blamed on Redis.
    private final AtomicLong commandSilence = new AtomicLong();
    private final AtomicLong eventSilence = new AtomicLong();
    private final AtomicLong missingEchoes = new AtomicLong();
    private final AtomicLong heartbeatsUntilWarning = new AtomicLong();

    private final AtomicReference<@Nullable RedisProblem> problem = new AtomicReference<>();
    /**
     * Whether the next heartbeat must try a real publish, because none has been tried yet or Redis has refused a call
     * for an unknown reason.
     */
    private final AtomicBoolean needsProbe = new AtomicBoolean(true);

    private volatile ServerInfo info;
    private volatile @Nullable Listener listener;
    /** The latest heartbeat's check of the server. Only the monitor's thread uses this field. */
    private CompletableFuture<?> check = completedFuture(null);

    private MasterConnection(ConnectionContext context, RedisConnector.Master master) {
        this.context = context;
        executor = context.connector().executor();
        address = master.address();
        commands = master.connection();
        info = master.info();
        echo = TopicSelector.internal("echo-" + context.rollbacks().nodeId).text();
        calls = new ScriptCalls(context, master, failure -> answered(commandSilence, failure), this::onNewEra);
        events = context.connector().connectPubSub(address);
        subscriptions = new RedisSubscriptions(
                context, events.async(), () -> callHeartbeat(false), failure -> answered(eventSilence, failure));
        events.addListener(new EventReader(context.format(), this::received));
        RedisConnectionStateListener onDisconnect = new RedisConnectionStateListener() {
            @Override
            public void onRedisDisconnected(RedisChannelHandler<?, ?> connection) {
                broken.complete("the connection was closed");
            }
        };
        commands.addListener(onDisconnect);
        events.addListener(onDisconnect);
    }

    /**
     * Connects, and blocks until the first heartbeat has passed. It throws unless Redis takes writes or is merely full.
     */
    static MasterConnection open(ConnectionContext context) {
        RedisConnector.Master master =
                context.connector().connectToMaster(context.format().keyPrefix(true));
        MasterConnection connection;
        try {
            connection = new MasterConnection(context, master);
        } catch (RuntimeException failure) {
            master.connection().closeAsync();
            throw failure;
        }
        try {
            connection
                    .subscribeToNotices()
                    .thenComposeAsync(done -> connection.checkServer(master.info(), true), connection.executor)
                    .get(context.timeout().toMillis(), MILLISECONDS);
            return connection;
        } catch (ExecutionException | TimeoutException | InterruptedException failure) {
            connection.close();
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            throw new RedisConnectionException("Redis did not pass the first heartbeat", failure);
        }
    }

    void listen(Listener newListener) {
        listener = newListener;
    }

    RedisAddress address() {
        return address;
    }

    /** What keeps publishes from working on this connection, if anything does. */
    Optional<RedisProblem> problem() {
        return Optional.ofNullable(problem.get());
    }

    /** Subscribes to the selector, unless a subscription covers it already. Later calls wait for the outcome. */
    CompletableFuture<Void> subscribe(TopicSelector selector) {
        CompletableFuture<Void> subscribed = subscriptions.add(selector);
        calls.holdUntil(subscribed);
        return subscribed;
    }

    void unsubscribe(TopicSelector selector) {
        subscriptions.remove(selector);
    }

    void tidySubscriptions() {
        executor.execute(subscriptions::tidy);
    }

    /** Runs an operation of the script, after every earlier call and subscribe. */
    CompletableFuture<List<byte[]>> call(String operation, List<?> arguments) {
        return calls.call(operation, arguments);
    }

    /** Publishes after every earlier call and subscribe. */
    CompletableFuture<PublishResult> publish(Publication publication) {
        CompletableFuture<PublishResult> result = calls.publish(publication);
        if (problem.get() == null
                || publication.type() != Envelope.Type.STORED
                || TopicSelector.isInternal(publication.topic())) {
            return result;
        }
        // A stored message shows that the problem is over, so the node need not wait for the next heartbeat.
        return result.thenApply(published -> {
            if (published.outcome() == PublishResult.Outcome.SENT) {
                publishWorked();
            }
            return published;
        });
    }

    private void publishWorked() {
        if (problem.get() != null && problem.getAndSet(null) != null) {
            LOG.info("Redis at " + address + " takes publishes again");
        }
    }

    /**
     * Breaks the connection if Redis has been silent for too long, and otherwise pings both sockets and checks the
     * server.
     */
    void heartbeat() {
        long limit = context.heartbeatsPerTimeout();
        heartbeatsUntilWarning.decrementAndGet();
        if (commandSilence.incrementAndGet() > limit || eventSilence.incrementAndGet() > limit) {
            broken.complete("it has not answered within cryo.broker.timeout");
        } else if (missingEchoes.get() > limit) {
            broken.complete("its events have not arrived within cryo.broker.timeout");
        } else {
            events.async().ping().whenComplete((pong, failure) -> answered(eventSilence, failure));
            if (check.isDone()) {
                check = commands.async()
                        .info()
                        .handle((text, failure) -> failure == null ? new ServerInfo(text) : info)
                        .thenComposeAsync(current -> checkServer(current, false), executor)
                        .whenComplete((done, failure) -> checked(failure))
                        .toCompletableFuture();
            }
        }
    }

    /** Tells the store which server this is, and finds out whether publishes work. */
    private CompletableFuture<Void> checkServer(ServerInfo current, boolean isFirst) {
        if (current.isReplica()) {
            broken.complete("it has become a replica");
            return completedFuture(null);
        }
        info = current;
        calls.setRunId(current.runId());
        warnOfEviction(current.evictionPolicy());
        return callHeartbeat(isFirst).thenComposeAsync(this::afterHeartbeat, executor);
    }

    private CompletableFuture<List<byte[]>> callHeartbeat(boolean isFirst) {
        ServerInfo current = info;
        return calls.callAtOnce(
                "heartbeat",
                List.of(echo, current.replicationId(), current.wasPromoted(), subscriptions.wantsCopies(), isFirst));
    }

    private CompletableFuture<Void> afterHeartbeat(List<byte[]> full) {
        missingEchoes.incrementAndGet();
        if (!full.isEmpty()) {
            reportProblem(RedisProblem.FULL, "OOM");
            return completedFuture(null);
        }
        return (needsProbe.getAndSet(false) ? probe() : completedFuture(full)).thenRun(this::publishWorked);
    }

    /**
     * Publishes for real, to a topic that keeps no message. This also shows whether the ACL lacks a command that
     * publishing needs.
     */
    private CompletableFuture<List<byte[]>> probe() {
        Retention retention = context.retention();
        byte[] body = RedisFormat.body(Content.text(""));
        long maxAge = retention.maxAge().toMillis();
        return calls.callAtOnce(
                "store", List.of(context.freshEpochs().next(), 0, maxAge, retention.maxBytes(), PROBE, "", body));
    }

    private void checked(@Nullable Throwable failure) {
        if (failure != null && !broken.isDone()) {
            String cause = context.connector().describe(failure);
            reportProblem(RedisProblem.of(failure).orElse(RedisProblem.REFUSING), cause);
        }
    }

    private void warnOfEviction(String policy) {
        if (!context.evictionPolicy().getAndSet(policy).equals(policy) && !policy.isEmpty()) {
            LOG.warn("Redis at " + address + " has the maxmemory-policy " + policy + ", so when it is full it deletes"
                    + " revocations and history. Set noeviction");
        }
    }

    /**
     * Notes that a socket is alive, and decides what a failure means: a broken connection, a known problem, or one
     * refused call.
     */
    private void answered(AtomicLong silence, @Nullable Throwable failure) {
        silence.set(0);
        if (failure == null) {
            return;
        }
        String cause = context.connector().describe(failure);
        Optional<RedisProblem> known = RedisProblem.of(failure);
        if (!(failure instanceof RedisCommandExecutionException)
                || known.filter(RedisProblem::needsNewConnection).isPresent()) {
            broken.complete(cause);
        } else if (known.isPresent()) {
            reportProblem(known.get(), cause);
        } else {
            needsProbe.set(true);
            if (listener != null && heartbeatsUntilWarning.get() <= 0) {
                heartbeatsUntilWarning.set(BETWEEN_WARNINGS.dividedBy(context.heartbeatInterval()));
                LOG.warn("A call was refused by Redis at " + address + ": " + cause);
            }
        }
    }

    private void reportProblem(RedisProblem found, String cause) {
        boolean hasChanged = problem.getAndSet(found) != found;
        // A problem that keeps a connection from opening is logged by the monitor. A full Redis does not keep it from
        // opening, so that is logged here.
        if (hasChanged && (listener != null || found == RedisProblem.FULL)) {
            LOG.warn("Publishes fail at " + address + ". " + found.description + ": " + cause);
        }
    }

    private CompletableFuture<Void> subscribeToNotices() {
        return CompletableFuture.allOf(
                subscriptions.subscribe(echo), subscriptions.subscribe(RedisFormat.EPOCHS_ENDED));
    }

    private void received(String topic, byte[] event) {
        eventSilence.set(0);
        Listener current = listener;
        if (topic.equals(echo)) {
            missingEchoes.set(0);
        } else if (current != null && topic.equals(RedisFormat.EPOCHS_ENDED)) {
            current.epochsEnded();
        } else if (current != null) {
            current.received(topic, event);
        }
    }

    private void onNewEra() {
        Listener current = listener;
        if (current != null) {
            LOG.warn("Redis at " + address + " has restarted, failed over or lost data; subscribers get a gap notice");
            executor.execute(() -> resubscribe(current));
        }
    }

    private void resubscribe(Listener current) {
        CompletableFuture<Void> subscribed = CompletableFuture.allOf(subscribeToNotices(), subscriptions.resubscribe());
        subscribed.whenCompleteAsync(
                (done, failure) -> {
                    if (failure == null) {
                        current.eraChanged();
                    } else {
                        broken.complete(context.connector().describe(failure));
                    }
                },
                executor);
    }

    @Override
    public void close() {
        broken.complete("the server is stopping");
        calls.close();
        CompletableFuture.allOf(commands.closeAsync(), events.closeAsync()).join();
    }
}
