package io.cryo.internal.topic;

import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.BrokerListener;
import io.cryo.internal.broker.Brokers;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.ValueStore;
import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.topic.Position;
import io.cryo.topic.Topics;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/** Provides {@link Topics} to the application and {@link TopicHub} to the protocols. */
public final class TopicFeature implements Feature {
    private static final int FLUSH_SECONDS = 2;

    private final Function<ServerContext, Broker> brokers;

    public TopicFeature() {
        this(server -> Brokers.create(server.settings(), server.timers(), server.budget(), server.host()));
    }

    TopicFeature(Function<ServerContext, Broker> brokers) {
        this.brokers = brokers;
    }

    @Override
    public List<Class<?>> services() {
        return List.of(Topics.class);
    }

    @Override
    public void install(ServerContext server) {
        Broker broker = brokers.apply(server);
        server.onStop(() -> stop(broker));
        server.provide(DeliveryListeners.class, new DeliveryListeners());
        TopicHub hub = new TopicHub(server, broker);
        broker.start(new DispatchingListener(hub.context().dispatchers, hub.presence()));
        server.addReadinessWithCause("broker", broker::problem);
        // The description must stay as it is: a registry that is shared with an earlier release refuses another one.
        server.meters()
                .gauge(
                        "cryo.broker.available",
                        "1 while the broker can be reached",
                        () -> broker.problem().isEmpty() ? 1 : 0);
        server.provide(TopicHub.class, hub);
        server.provide(Topics.class, new TopicService(hub));
        server.provide(InternalTopics.class, new InternalTopics(hub));
        server.provide(DirectDeliveries.class, new DirectDeliveries(hub));
        server.provide(ValueStore.class, broker.values());
    }

    /** Gives the last publishes and presence changes a moment to reach the broker. */
    private static void stop(Broker broker) {
        try (broker) {
            broker.sync().toCompletableFuture().get(FLUSH_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException | TimeoutException ignored) {
            // The stages of the unfinished calls fail when the broker closes, and that tells whoever waits for them.
        }
    }

    /** Passes everything that the broker reports to every dispatcher. */
    private record DispatchingListener(List<FanOutDispatcher> dispatchers, Presence presence)
            implements BrokerListener {
        @Override
        public void received(Envelope event) {
            for (FanOutDispatcher dispatcher : dispatchers) {
                dispatcher.received(event);
            }
        }

        @Override
        public void interrupted() {
            dispatchers.forEach(FanOutDispatcher::interrupted);
        }

        @Override
        public void restored() {
            // The presence entries are renewed first, so that the feeds find this node's members when they read the
            // lists.
            presence.renew();
            dispatchers.forEach(FanOutDispatcher::restored);
        }

        @Override
        public void epochsEnded() {
            dispatchers.forEach(FanOutDispatcher::epochsEnded);
        }

        @Override
        public void observed(Map<String, Position> positions) {
            dispatchers.forEach(dispatcher -> dispatcher.observed(positions));
        }
    }
}
