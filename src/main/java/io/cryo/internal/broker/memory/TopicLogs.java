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
    private final Set<TopicLog> filled = new LinkedHashSet<>();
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
                unlist(log);
                log.endEpoch();
                list(log);
            }
        }
    }

    /** Stores the message if its type asks for that, and gives its event to the consumer unless it is a duplicate. */
    PublishResult publish(Publication publication, Consumer<Envelope> announce) {
        PublishResult result = switch (publication.type()) {
            case STORED -> store(publication);
            case TRANSIENT -> new PublishResult(Outcome.SENT, position(publication.topic()));
            default -> new PublishResult(Outcome.SENT, Envelope.NOWHERE);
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

    void sweep() {
        long now = timers.nanos();
        while (!filled.isEmpty()
                && now - oldest(filled).usedAtNanos > retention.maxAge().toNanos()) {
            TopicLog log = oldest(filled);
            unlist(log);
            log.trim(0, Long.MAX_VALUE);
            list(log);
        }
        while (!idle.isEmpty()
                && now - oldest(idle).usedAtNanos > retention.keepPosition().toNanos()) {
            forget(oldest(idle));
        }
    }

    /** Gives up the oldest messages of the least recently used topics, and bare positions once they take a quarter. */
    void shrinkTo(long limit) {
        while (bytes > limit) {
            if (filled.isEmpty() || idleBytes > limit / 4) {
                forget(oldest(idle));
                continue;
            }
            TopicLog log = oldest(filled);
            log.dropOldest();
            if (log.isEmpty()) {
                unlist(log);
                list(log);
            } else {
                count(log, log.weight());
            }
        }
    }

    /** Takes a log out of the lists for a use, which must end with {@link #putBack}. */
    private TopicLog open(String topic) {
        TopicLog log = logs.computeIfAbsent(topic, TopicLog::new);
        unlist(log);
        trim(log);
        return log;
    }

    private void putBack(TopicLog log) {
        log.usedAtNanos = timers.nanos();
        list(log);
        shrinkTo(retention.maxBytes());
    }

    private void trim(TopicLog log) {
        log.trim(retention.maxMessages(), nowMillis() - retention.maxAge().toMillis());
    }

    private void list(TopicLog log) {
        count(log, log.weight());
        if (!log.isEmpty()) {
            filled.add(log);
        } else if (!log.pinned) {
            idle.add(log);
            idleBytes += log.counted;
        }
    }

    private void unlist(TopicLog log) {
        if (!filled.remove(log) && idle.remove(log)) {
            idleBytes -= log.counted;
        }
    }

    private void forget(TopicLog log) {
        unlist(log);
        count(log, 0);
        logs.remove(log.topic);
    }

    private void count(TopicLog log, long weight) {
        bytes += weight - log.counted;
        budget.charge(weight - log.counted);
        log.counted = weight;
    }

    private long nowMillis() {
        return timers.now().toEpochMilli();
    }

    private static TopicLog oldest(Set<TopicLog> list) {
        return list.iterator().next();
    }
}
