package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.util.Timers;
import io.cryo.topic.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * A node's recurring work in Redis. It removes expired presence entries and excess history, keeps the positions of
 * watched topics from expiring, reads those positions so that the node can compare them with its own, and ends
 * subscriptions that are no longer needed. Each job has at most one script call in flight, so none delays a publish for
 * long.
 */
final class RedisMaintenance {
    private static final Duration SWEEP_PERIOD = Duration.ofMillis(500);
    /**
     * After an outage every lease may have run out. The sweep waits this long, so that the other nodes can reconnect
     * and renew their entries first.
     */
    private static final Duration SWEEP_DELAY_AFTER_OUTAGE = Duration.ofSeconds(3);

    private static final Duration BETWEEN_COMPARISONS = Duration.ofSeconds(4);
    private static final Duration BETWEEN_BATCHES = Duration.ofMillis(50);
    private static final Duration TIDY_PERIOD = Duration.ofSeconds(30);
    private static final int BATCH = 100;

    private final CurrentConnection redis;
    private final Timers timers;
    private final Retention retention;
    private final Set<TopicSelector> watched;
    private final BooleanSupplier renewalsWork;
    private final List<Timers.Cancellable> schedule = new CopyOnWriteArrayList<>();
    /** The topics whose positions are to be kept for longer. */
    private final Set<String> toTouch = ConcurrentHashMap.newKeySet();

    private final AtomicBoolean sweeping = new AtomicBoolean();
    private final AtomicBoolean touching = new AtomicBoolean();
    private final AtomicBoolean comparing = new AtomicBoolean();
    private volatile long sweepFromNanos;

    RedisMaintenance(CurrentConnection redis, ConnectionContext context, Timers timers, BooleanSupplier renewalsWork) {
        this.redis = redis;
        this.timers = timers;
        this.renewalsWork = renewalsWork;
        retention = context.retention();
        watched = context.watches().all();
        sweepFromNanos = timers.nanos();
    }

    /** Starts the jobs. The consumer is given the stored positions of the watched topics, batch after batch. */
    void start(Consumer<Map<String, Position>> observed) {
        schedule.add(timers.every(SWEEP_PERIOD, this::sweep));
        schedule.add(timers.every(
                TIDY_PERIOD, () -> Optional.ofNullable(redis.get()).ifPresent(MasterConnection::tidySubscriptions)));
        schedule.add(timers.every(retention.keepPosition().dividedBy(3), () -> {
            watchedNames().forEachRemaining(toTouch::add);
            touchNext();
        }));
        schedule.add(timers.every(BETWEEN_COMPARISONS, () -> {
            if (!comparing.getAndSet(true)) {
                compare(watchedNames(), observed);
            }
        }));
    }

    void stop() {
        schedule.forEach(Timers.Cancellable::cancel);
    }

    /** Keeps a topic's position for {@code cryo.history.keep-position} from now. */
    void touch(String topic) {
        toTouch.add(topic);
        touchNext();
    }

    void postponeSweep() {
        sweepFromNanos = timers.nanos() + SWEEP_DELAY_AFTER_OUTAGE.toNanos();
    }

    private void sweep() {
        if (!renewalsWork.getAsBoolean()) {
            postponeSweep();
        } else if (timers.nanos() - sweepFromNanos >= 0 && !sweeping.getAndSet(true)) {
            redis.call("sweep", List.of(retention.maxBytes())).whenComplete((more, failure) -> {
                sweeping.set(false);
                if (failure == null && !more.isEmpty()) {
                    timers.after(Duration.ZERO, this::sweep);
                }
            });
        }
    }

    private void touchNext() {
        if (toTouch.isEmpty() || touching.getAndSet(true)) {
            return;
        }
        List<String> batch = nextBatch(toTouch.iterator());
        batch.forEach(toTouch::remove);
        redis.call("touch", batch).whenComplete((done, failure) -> {
            touching.set(false);
            if (!toTouch.isEmpty()) {
                timers.after(Duration.ZERO, this::touchNext);
            }
        });
    }

    private void compare(Iterator<String> topics, Consumer<Map<String, Position>> observed) {
        List<String> batch = nextBatch(topics);
        redis.call("peek", batch).whenComplete((reply, failure) -> {
            if (failure == null && topics.hasNext()) {
                timers.after(BETWEEN_BATCHES, () -> compare(topics, observed));
            } else {
                comparing.set(false);
            }
            if (failure == null) {
                Map<String, Position> positions = new HashMap<>();
                for (int at = 0; at < batch.size(); at++) {
                    positions.put(batch.get(at), RedisFormat.position(reply.subList(2 * at, 2 * at + 2)));
                }
                observed.accept(positions);
            }
        });
    }

    private Iterator<String> watchedNames() {
        return watched.stream()
                .filter(selector -> !selector.isPattern())
                .map(TopicSelector::text)
                .iterator();
    }

    private static List<String> nextBatch(Iterator<String> topics) {
        List<String> batch = new ArrayList<>();
        while (batch.size() < BATCH && topics.hasNext()) {
            batch.add(topics.next());
        }
        return batch;
    }
}
