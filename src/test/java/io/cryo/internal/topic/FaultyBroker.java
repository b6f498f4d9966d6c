package io.cryo.internal.topic;

import io.cryo.internal.broker.Broker;
import io.cryo.internal.broker.BrokerErrors;
import io.cryo.internal.broker.BrokerListener;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.HistoryStore;
import io.cryo.internal.broker.PresenceStore;
import io.cryo.internal.broker.PubSub;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.broker.ValueStore;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/** Wraps a real broker, and injects the faults of a network at the moments that a test chooses. */
final class FaultyBroker implements BrokerListener {
    private final Supplier<Broker> stores;
    private final List<TopicSelector> watched = new ArrayList<>();
    private final List<Runnable> lateAnswers = new ArrayList<>();
    private final List<Envelope> lateEvents = new ArrayList<>();
    private Broker store;
    private BrokerListener listener;
    private boolean disconnected;
    private boolean losingEvents;
    private boolean lagging;
    private boolean refusing;
    private boolean delaying;

    FaultyBroker(Supplier<Broker> stores) {
        this.stores = stores;
        store = stores.get();
    }

    Broker proxy() {
        return proxy(Broker.class, () -> store);
    }

    /** The target is looked up for each call, because {@link #loseEverything()} replaces the store. */
    private <T> T proxy(Class<T> type, Supplier<?> target) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (self, method, args) -> call(target.get(), method, args)));
    }

    /** The real broker, through which a test acts as another node would, untouched by the faults. */
    Broker asAnotherNode() {
        return store;
    }

    List<TopicSelector> watched() {
        return watched.stream()
                .filter(selector -> TopicSelector.isValidName(selector.text()))
                .toList();
    }

    private Object call(Object target, Method method, Object[] args) throws ReflectiveOperationException {
        switch (method.getName()) {
            case "start" -> {
                listener = (BrokerListener) args[0];
                args[0] = this;
            }
            case "watch" -> watched.add((TopicSelector) args[0]);
            case "unwatch" -> watched.remove((TopicSelector) args[0]);
            case "pubSub" -> {
                return proxy(PubSub.class, () -> store.pubSub());
            }
            case "history" -> {
                return proxy(HistoryStore.class, () -> store.history());
            }
            case "presence" -> {
                return proxy(PresenceStore.class, () -> store.presence());
            }
            case "values" -> {
                return proxy(ValueStore.class, () -> store.values());
            }
            default -> {}
        }
        if (method.getName().equals("isAvailable")) {
            return !disconnected;
        }
        if (method.getName().equals("problem")) {
            return disconnected ? Optional.of("cut") : Optional.empty();
        }
        if (method.getReturnType() != CompletionStage.class) {
            return method.invoke(target, args);
        }
        if (disconnected || refusing) {
            return CompletableFuture.failedFuture(BrokerErrors.unavailable());
        }
        CompletionStage<?> answer = (CompletionStage<?>) method.invoke(target, args);
        if (!delaying) {
            return answer;
        }
        CompletableFuture<Void> due = new CompletableFuture<>();
        lateAnswers.add(() -> due.complete(null));
        return due.thenCompose(now -> answer);
    }

    void disconnect() {
        disconnected = true;
        listener.interrupted();
    }

    void reconnect() {
        disconnected = false;
        listener.restored();
    }

    /** While on, events are lost and the listener is not told. */
    void losingEvents(boolean on) {
        losingEvents = on;
    }

    /** While on, events are held back. They arrive when it is switched off. */
    void lagging(boolean on) {
        lagging = on;
        if (!on) {
            lateEvents.forEach(this::received);
            lateEvents.clear();
        }
    }

    /** While on, calls fail although the broker counts as available. */
    void refusing(boolean on) {
        refusing = on;
    }

    /** Calls still take effect at once, but their answers wait for {@link #answer()}. */
    void delayAnswers() {
        delaying = true;
    }

    void answer() {
        delaying = false;
        lateAnswers.forEach(Runnable::run);
        lateAnswers.clear();
    }

    void loseEverything() {
        store.close();
        store = stores.get();
        store.start(this);
        watched.forEach(store.pubSub()::watch);
    }

    @Override
    public void received(Envelope envelope) {
        if (lagging) {
            lateEvents.add(envelope);
        } else if (!disconnected && !losingEvents) {
            listener.received(envelope);
        }
    }

    @Override
    public void interrupted() {}

    @Override
    public void restored() {}

    @Override
    public void epochsEnded() {
        listener.epochsEnded();
    }
}
