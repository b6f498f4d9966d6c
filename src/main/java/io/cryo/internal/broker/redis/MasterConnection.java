package io.cryo.internal.broker.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.RandomIds;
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
 * Two connections to one master, for commands and for events, and what their heartbeat says about Redis. They live and
 * fail together, once; a link is never repaired. A command that Redis refuses fails only its caller. Safe from any
 * thread.
 */
final class MasterConnection implements AutoCloseable {
    private static final Log LOG = Log.of(MasterConnection.class);
    private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(1);
    private static final String PROBE = TopicSelector.internal("probe").text();

    /** Hears what arrives, and must be brief. */
    interface Listener {
        void received(String topic, byte[] event);

        /** Some node has ended the epochs of the application's topics. */
        void epochsEnded();

        /** The store has lost data or may have, and every subscription has been made again since. */
        void eraChanged();
    }

    /** Completes with the cause when the link has failed. */
    final CompletableFuture<String> broken = new CompletableFuture<>();

    private final ConnectionContext context;
    private final Executor executor;
    private final Address address;
    private final StatefulRedisConnection<byte[], byte[]> commands;
    private final StatefulRedisPubSubConnection<byte[], byte[]> events;
    private final ScriptCalls calls;
    private final RedisSubscriptions channels;
    /** The topic on whose channel each heartbeat comes back, which shows that the subscriptions are in force. */
    private final String echo;

    // In heartbeats rather than time, so that a pause of this JVM is not blamed on Redis.
    private final AtomicLong commandSilence = new AtomicLong();
    private final AtomicLong eventSilence = new AtomicLong();
    private final AtomicLong missingEchoes = new AtomicLong();
    private final AtomicLong beatsUntilWarning = new AtomicLong();

    private final AtomicReference<@Nullable Obstacle> obstacle = new AtomicReference<>();
    /** Whether a publish must be tried, because none has been or a call was refused for an unknown reason. */
    private final AtomicBoolean needsProbe = new AtomicBoolean(true);

    private volatile ServerInfo info;
    private volatile @Nullable Listener listener;
    /** The latest heartbeat's examination. Confined to the keeper. */
    private CompletableFuture<?> examination = completedFuture(null);

    private MasterConnection(ConnectionContext context, RedisConnector.Master master) {
        this.context = context;
        executor = context.connector().executor();
        address = master.address();
        commands = master.connection();
        info = master.info();
        echo = TopicSelector.internal("echo-" + context.timeline().nodeId).text();
        calls = new ScriptCalls(context, master, new CallListener());
        events = context.connector().connectPubSub(address);
        channels = new RedisSubscriptions(
                context, events.async(), () -> pulse(false), failure -> answered(eventSilence, failure));
        events.addListener(new EventReader(context.format(), this::received));
        RedisConnectionStateListener watcher = new RedisConnectionStateListener() {
            @Override
            public void onRedisDisconnected(RedisChannelHandler<?, ?> connection) {
                broken.complete("the connection was closed");
            }
        };
        commands.addListener(watcher);
        events.addListener(watcher);
    }

    /** Connects, blocking. It fails unless Redis takes writes or is merely full. */
    static MasterConnection open(ConnectionContext context) {
        RedisConnector.Master master =
                context.connector().connectToMaster(context.format().keyPrefix(true));
        MasterConnection link;
        try {
            link = new MasterConnection(context, master);
        } catch (RuntimeException failure) {
            master.connection().closeAsync();
            throw failure;
        }
        try {
            link.subscribeToNotices()
                    .thenComposeAsync(done -> link.examine(master.info(), true), link.executor)
                    .get(context.timeout().toMillis(), MILLISECONDS);
            return link;
        } catch (ExecutionException | TimeoutException | InterruptedException failure) {
            link.close();
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            throw new RedisConnectionException("Redis did not pass the first heartbeat", failure);
        }
    }

    void listen(Listener newListener) {
        listener = newListener;
    }

    Address address() {
        return address;
    }

    /** What keeps publishes from working on this link. */
    Optional<Obstacle> obstacle() {
        return Optional.ofNullable(obstacle.get());
    }

    /** Subscribes if that is needed. Later calls wait for the outcome. */
    CompletableFuture<Void> subscribe(TopicSelector selector) {
        CompletableFuture<Void> subscribed = channels.add(selector);
        calls.holdUntil(subscribed);
        return subscribed;
    }

    void unsubscribe(TopicSelector selector) {
        channels.remove(selector);
    }

    void tidySubscriptions() {
        executor.execute(channels::tidy);
    }

    /** Runs an operation of the script, after every earlier call and subscribe. */
    CompletableFuture<List<byte[]>> call(String operation, List<?> arguments) {
        return calls.call(operation, arguments);
    }

    /** Notes that a publish has worked, which need not wait for the next heartbeat. */
    void publishWorked() {
        if (obstacle.get() != null && obstacle.getAndSet(null) != null) {
            LOG.info("Redis at " + address + " takes publishes again");
        }
    }

    void heartbeat() {
        long limit = context.beatsPerTimeout();
        beatsUntilWarning.decrementAndGet();
        if (commandSilence.incrementAndGet() > limit || eventSilence.incrementAndGet() > limit) {
            broken.complete("it has not answered within cryo.broker.timeout");
        } else if (missingEchoes.get() > limit) {
            broken.complete("its events have not arrived within cryo.broker.timeout");
        } else {
            events.async().ping().whenComplete((pong, failure) -> answered(eventSilence, failure));
            if (examination.isDone()) {
                examination = commands.async()
                        .info()
                        .handle((text, failure) -> failure == null ? new ServerInfo(text) : info)
                        .thenComposeAsync(current -> examine(current, false), executor)
                        .whenComplete((done, failure) -> examined(failure))
                        .toCompletableFuture();
            }
        }
    }

    /** Tells the store which server this is, and finds out whether publishes work. */
    private CompletableFuture<Void> examine(ServerInfo current, boolean isFirst) {
        if (current.isReplica()) {
            broken.complete("it has become a replica");
            return completedFuture(null);
        }
        info = current;
        calls.setRunId(current.runId());
        warnOfEviction(current.evictionPolicy());
        return pulse(isFirst).thenComposeAsync(this::afterPulse, executor);
    }

    private CompletableFuture<List<byte[]>> pulse(boolean isFirst) {
        ServerInfo current = info;
        return calls.callAtOnce(
                "pulse",
                List.of(echo, current.replicationId(), current.wasPromoted(), channels.wantsCopies(), isFirst));
    }

    private CompletableFuture<Void> afterPulse(List<byte[]> full) {
        missingEchoes.incrementAndGet();
        if (!full.isEmpty()) {
            obstructed(Obstacle.FULL, "OOM");
            return completedFuture(null);
        }
        return (needsProbe.getAndSet(false) ? probe() : completedFuture(full)).thenRun(this::publishWorked);
    }

    /** A real publish that keeps no message. It also finds a command that the ACL lacks. */
    private CompletableFuture<List<byte[]>> probe() {
        Retention retention = context.retention();
        byte[] body = Format.body(Content.text(""));
        return calls.callAtOnce(
                "probe",
                List.of(PROBE, RandomIds.next(), body, "", 0, retention.maxAge().toMillis(), retention.maxBytes()));
    }

    private void examined(@Nullable Throwable failure) {
        if (failure != null && !broken.isDone()) {
            String cause = context.connector().describe(failure);
            obstructed(Obstacle.namedIn(cause).orElse(Obstacle.REFUSING), cause);
        }
    }

    private void warnOfEviction(String policy) {
        if (!context.evictionPolicy().getAndSet(policy).equals(policy) && !policy.isEmpty()) {
            LOG.warn("Redis at " + address + " has the maxmemory-policy " + policy + ", so when it is full it deletes"
                    + " revocations and history. Set noeviction");
        }
    }

    private void answered(AtomicLong silence, @Nullable Throwable failure) {
        silence.set(0);
        if (failure == null) {
            return;
        }
        String cause = context.connector().describe(failure);
        Optional<Obstacle> named = Obstacle.namedIn(cause);
        if (!(failure instanceof RedisCommandExecutionException)
                || named.filter(Obstacle::needsNewLink).isPresent()) {
            broken.complete(cause);
        } else if (named.isPresent()) {
            obstructed(named.get(), cause);
        } else {
            needsProbe.set(true);
            if (listener != null && beatsUntilWarning.get() <= 0) {
                beatsUntilWarning.set(BETWEEN_WARNINGS.dividedBy(context.beat()));
                LOG.warn("A call was refused by Redis at " + address + ": " + cause);
            }
        }
    }

    private void obstructed(Obstacle found, String cause) {
        boolean isNews = obstacle.getAndSet(found) != found;
        // The keeper reports a link that fails to open, and a full Redis does not make it fail.
        if (isNews && (listener != null || found == Obstacle.FULL)) {
            LOG.warn("Publishes fail at " + address + ". " + found.description + ": " + cause);
        }
    }

    private CompletableFuture<Void> subscribeToNotices() {
        return CompletableFuture.allOf(channels.subscribe(echo), channels.subscribe(Format.CUT));
    }

    private void received(String topic, byte[] event) {
        eventSilence.set(0);
        Listener current = listener;
        if (topic.equals(echo)) {
            missingEchoes.set(0);
        } else if (current != null && topic.equals(Format.CUT)) {
            current.epochsEnded();
        } else if (current != null) {
            current.received(topic, event);
        }
    }

    private void resubscribe(Listener current) {
        CompletableFuture<Void> subscribed = CompletableFuture.allOf(subscribeToNotices(), channels.resubscribe());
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

    private final class CallListener implements ScriptCalls.Listener {
        @Override
        public void answered(@Nullable Throwable failure) {
            MasterConnection.this.answered(commandSilence, failure);
        }

        @Override
        public void eraChanged() {
            Listener current = listener;
            if (current != null) {
                LOG.warn("Redis at " + address
                        + " has restarted, failed over or lost data; subscribers get a gap notice");
                executor.execute(() -> resubscribe(current));
            }
        }
    }
}
