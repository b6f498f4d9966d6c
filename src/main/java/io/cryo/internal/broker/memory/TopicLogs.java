package io.cryo.internal.broker.memory;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.PublishResult.Outcome;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import io.cryo.topic.Position;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Every topic's log, within the limits of count, age and total memory. Guarded by the broker's lock. */
final class TopicLogs {
    private final Retention retention;
    private final Timers timers;
    private final MemoryBudget budget;

    private final Map<String, TopicLog> logs = new HashMap<>();
    /** The logs with messages or keys, least recently used first. */
    private final Set<TopicLog> nonEmpty = new LinkedHashSet<>();
    /** The logs that hold only a position and that nobody watches, least recently used first. */
    private final Set<TopicLog> idle = new LinkedHashSet<>();

    private long bytes;
    private long idleBytes;

    TopicLogs(Retention retention, Timers timers, MemoryBudget budget) {
        this.retention = retention;
        this.timers = timers;
        this.budget = budget;
    }

    long bytes() {
        return bytes;
    }

    /** Sets whether the topic is watched by name, in which case its position is never forgotten. */
    void pin(String topic, boolean pinned) {
        TopicLog log = open(topic);
        log.pinned = pinned;
        putBack(log);
    }

    Position position(String topic) {
        TopicLog log = open(topic);
        putBack(log);
        return log.newest();
    }

    History history(String topic, Position after, long notBeforeMillis) {
        TopicLog log = open(topic);
        History history = log.after(after, notBeforeMillis, nowMillis());
        putBack(log);
        return history;
    }

    History allOrNoneAfter(String topic, Position after) {
        TopicLog log = open(topic);
        History history = log.after(after, log.hasLost(after) ? Long.MAX_VALUE : Long.MIN_VALUE, nowMillis());
        putBack(log);
        return history;
    }

    void endEpochs() {
        for (TopicLog log : logs.values()) {
            if (!TopicSelector.isInternal(log.topic)) {
                removeFromLists(log);
                log.endEpoch();
                addToLists(log);
            }
        }
    }

    /** Stores the message if its type asks for that, and gives its event to the consumer unless it is a duplicate. */
    PublishResult publish(Publication publication, Consumer<Envelope> announce) {
        PublishResult result = switch (publication.type()) {
            case STORED -> store(publication);
            case TRANSIENT -> new PublishResult(Outcome.SENT, position(publication.topic()));
            default -> new PublishResult(Outcome.SENT, Envelope.NO_POSITION);
        };
        if (result.outcome() == Outcome.SENT) {
            announce.accept(new Envelope(
                    publication.type(), publication.topic(), publication.content(), result.position(), nowMillis()));
        }
        return result;
    }

    private PublishResult store(Publication publication) {
        TopicLog log = open(publication.topic());
        Position first = log.positionOf(publication.key());
        if (first != null) {
            putBack(log);
            return new PublishResult(Outcome.DUPLICATE, first);
        }
        Position position = log.advance();
        log.append(
                new Envelope(Envelope.Type.STORED, log.topic, publication.content(), position, nowMillis()),
                publication.key());
        trim(log);
        putBack(log);
        return new PublishResult(Outcome.SENT, position);
    }

    /**
     * Empties the logs that have not been used for the maximum age, and forgets positions that have been idle for too
     * long.
     */
    void sweep() {
        long now = timers.nanos();
        while (!nonEmpty.isEmpty()
                && now - oldest(nonEmpty).usedAtNanos > retention.maxAge().toNanos()) {
            TopicLog log = oldest(nonEmpty);
            removeFromLists(log);
            log.trim(0, Long.MAX_VALUE);
            addToLists(log);
        }
        while (!idle.isEmpty()
                && now - oldest(idle).usedAtNanos > retention.keepPosition().toNanos()) {
            forget(oldest(idle));
        }
    }

    /**
     * Frees memory down to the limit by dropping the oldest messages of the least recently used topics. Logs that hold
     * only a position are forgotten first while they take more than a quarter of the limit.
     */
    void shrinkTo(long limit) {
        while (bytes > limit) {
            if (nonEmpty.isEmpty() || idleBytes > limit / 4) {
                forget(oldest(idle));
                continue;
            }
            TopicLog log = oldest(nonEmpty);
            log.dropOldest();
            if (log.isEmpty()) {
                removeFromLists(log);
                addToLists(log);
            } else {
                setWeight(log, log.weight());
            }
        }
    }

    /**
     * Returns a topic's log, trimmed and taken out of the two lists. The caller must pass it to {@link #putBack}
     * afterwards.
     */
    private TopicLog open(String topic) {
        TopicLog log = logs.computeIfAbsent(topic, TopicLog::new);
        removeFromLists(log);
        trim(log);
        return log;
    }

    private void putBack(TopicLog log) {
        log.usedAtNanos = timers.nanos();
        addToLists(log);
        shrinkTo(retention.maxBytes());
    }

    private void trim(TopicLog log) {
        log.trim(retention.maxMessages(), nowMillis() - retention.maxAge().toMillis());
    }

    private void addToLists(TopicLog log) {
        setWeight(log, log.weight());
        if (!log.isEmpty()) {
            nonEmpty.add(log);
        } else if (!log.pinned) {
            idle.add(log);
            idleBytes += log.counted;
        }
    }

    private void removeFromLists(TopicLog log) {
        if (!nonEmpty.remove(log) && idle.remove(log)) {
            idleBytes -= log.counted;
        }
    }

    private void forget(TopicLog log) {
        removeFromLists(log);
        setWeight(log, 0);
        logs.remove(log.topic);
    }

    private void setWeight(TopicLog log, long weight) {
        bytes += weight - log.counted;
        budget.charge(weight - log.counted);
        log.counted = weight;
    }

    private long nowMillis() {
        return timers.now().toEpochMilli();
    }

    private static TopicLog oldest(Set<TopicLog> logs) {
        return logs.iterator().next();
    }
}
