package io.cryo.internal.broker;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.awaitility.Awaitility.await;

import io.cryo.internal.util.Host;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.SystemTimers;
import io.cryo.internal.util.Timers;
import io.cryo.support.RecordingHost;
import io.cryo.support.TestNode;
import io.cryo.topic.Position;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;

/** A started broker on real time, and what it has heard. */
final class BrokerNode implements BrokerListener, AutoCloseable {
    private static final int TIMEOUT_SECONDS = 90;

    final Broker broker;
    final List<Thread> threads = new CopyOnWriteArrayList<>();
    final AtomicInteger interruptions = new AtomicInteger();
    final AtomicInteger epochEnds = new AtomicInteger();
    /** While a test holds this lock, none of the broker's recurring tasks runs. */
    final Object recurringTasks = new Object();

    private final SystemTimers timers = new SystemTimers(this::newThread);
    private final BlockingQueue<Envelope> heard = new LinkedBlockingQueue<>();

    BrokerNode(String settings, Object... components) {
        this(Duration.ofDays(1), settings, components);
    }

    /** The broker's recurring tasks run at least that often. */
    BrokerNode(Duration longestPeriod, String settings, Object... components) {
        Host plain = new RecordingHost(components);
        ThreadFactory noting = this::newThread;
        Host host = proxy(
                Host.class,
                (self, method, args) -> method.getName().equals("threads") ? noting : method.invoke(plain, args));
        Timers hurried = proxy(
                Timers.class,
                (self, method, args) -> method.getName().equals("every")
                        ? every(Collections.min(List.of(longestPeriod, (Duration) args[0])), (Runnable) args[1])
                        : method.invoke(timers, args));
        broker = Brokers.create(TestNode.settings(settings), hurried, new MemoryBudget(1 << 30), host);
        try {
            broker.start(this);
        } catch (RuntimeException refused) {
            close();
            throw refused;
        }
    }

    private Timers.Cancellable every(Duration period, Runnable task) {
        return timers.every(period, () -> {
            synchronized (recurringTasks) {
                task.run();
            }
        });
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (self, method, args) -> {
            try {
                return handler.invoke(self, method, args);
            } catch (InvocationTargetException thrown) {
                throw thrown.getCause();
            }
        }));
    }

    private Thread newThread(Runnable task) {
        Thread thread = Executors.defaultThreadFactory().newThread(task);
        threads.add(thread);
        return thread;
    }

    static <T> T get(CompletionStage<T> stage) {
        return stage.toCompletableFuture().orTimeout(TIMEOUT_SECONDS, SECONDS).join();
    }

    static void eventually(Callable<Boolean> condition) {
        await().pollInSameThread()
                .pollInterval(Duration.ofMillis(20))
                .atMost(TIMEOUT_SECONDS, SECONDS)
                .until(condition);
    }

    /** Publishes each text, and returns the last position. */
    Position publish(String topic, String... texts) {
        for (String text : texts) {
            broker.pubSub().publish(Publication.stored(topic, Content.text(text)));
        }
        return get(broker.history().position(topic));
    }

    List<String> history(String topic, Position after) {
        return get(broker.history().after(topic, after)).messages().stream()
                .map(message -> message.payload().asText())
                .toList();
    }

    Envelope next() {
        try {
            Envelope event = heard.poll(TIMEOUT_SECONDS, SECONDS);
            if (event == null) {
                throw new AssertionError("The broker sent nothing more");
            }
            return event;
        } catch (InterruptedException interrupted) {
            throw new AssertionError(interrupted);
        }
    }

    /**
     * Returns all events that have been sent so far: a message's text, {@code +id} for a join, and {@code -id} for a
     * leave. It publishes a marker and reads up to that, so it needs no timeout to know that it has them all.
     */
    List<String> events() {
        TopicSelector marker = TopicSelector.internal("marker-" + RandomIds.next());
        broker.pubSub().watch(marker);
        broker.pubSub().publish(new Publication(Envelope.Type.WHISPER, marker.text(), Content.text(""), null));
        List<String> events = new ArrayList<>();
        for (Envelope event = next(); !event.topic().equals(marker.text()); event = next()) {
            String sign = event.type() == Envelope.Type.JOIN ? "+" : "-";
            events.add(
                    event.isPresence()
                            ? sign + event.memberId()
                            : event.payload().asText());
        }
        broker.pubSub().unwatch(marker);
        return events;
    }

    @Override
    public void received(Envelope envelope) {
        heard.add(envelope);
    }

    @Override
    public void interrupted() {
        interruptions.incrementAndGet();
    }

    @Override
    public void restored() {}

    @Override
    public void epochsEnded() {
        epochEnds.incrementAndGet();
    }

    @Override
    public void close() {
        broker.close();
        timers.close();
    }
}
