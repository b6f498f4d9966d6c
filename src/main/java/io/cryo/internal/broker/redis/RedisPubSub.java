package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.BrokerListener;
import io.cryo.internal.broker.PubSub;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.broker.WatchedSelectors;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.topic.Position;
import java.util.Map;
import java.util.concurrent.CompletionStage;

/**
 * Publishes through Redis, and passes the events of watched topics to the broker's listener. It remembers the watches
 * and subscribes to them again on each new connection. This object's lock orders the watches, the changes of connection
 * and the listener's calls.
 */
final class RedisPubSub implements PubSub {
    private final CurrentConnection redis;
    private final WatchedSelectors watches;
    private final RedisMaintenance maintenance;
    private final MemoryBudget budget;

    RedisPubSub(CurrentConnection redis, ConnectionContext context, RedisMaintenance maintenance, MemoryBudget budget) {
        this.redis = redis;
        this.maintenance = maintenance;
        this.budget = budget;
        watches = context.watches();
    }

    @Override
    public synchronized void watch(TopicSelector selector) {
        MasterConnection connection = redis.get();
        if (watches.add(selector) && connection != null) {
            connection.subscribe(selector);
        }
    }

    @Override
    public synchronized void unwatch(TopicSelector selector) {
        MasterConnection connection = redis.get();
        if (watches.remove(selector) && connection != null) {
            connection.unsubscribe(selector);
            if (!selector.isPattern()) {
                maintenance.touch(selector.text());
            }
        }
    }

    @Override
    public CompletionStage<Void> awaitWatch(TopicSelector selector) {
        return redis.use(connection -> connection.subscribe(selector));
    }

    @Override
    public CompletionStage<PublishResult> publish(Publication publication) {
        return redis.use(connection -> connection.publish(publication));
    }

    /** Subscribes a new connection to every watch, and then makes it the current one. */
    synchronized void connected(MasterConnection connection, BrokerListener listener) {
        connection.listen(new MasterConnection.Listener() {
            @Override
            public void received(String topic, byte[] event) {
                if (watches.matches(topic)) {
                    RedisFormat.decode(topic, event)
                            .ifPresent(envelope -> ifCurrent(connection, () -> listener.received(envelope)));
                    budget.enforce();
                }
            }

            @Override
            public void epochsEnded() {
                ifCurrent(connection, listener::epochsEnded);
            }

            @Override
            public void eraChanged() {
                maintenance.postponeSweep();
                ifCurrent(connection, listener::restored);
            }
        });
        watches.all().forEach(connection::subscribe);
        redis.set(connection);
        listener.restored();
    }

    synchronized void disconnected(BrokerListener listener) {
        redis.set(null);
        maintenance.postponeSweep();
        listener.interrupted();
    }

    synchronized void reportPositions(Map<String, Position> positions, BrokerListener listener) {
        listener.observed(positions);
    }

    /** Calls the listener, unless the connection that has something to report has been given up meanwhile. */
    private synchronized void ifCurrent(MasterConnection source, Runnable listenerCall) {
        if (source.equals(redis.get())) {
            listenerCall.run();
        }
    }
}
