package io.cryo.internal.broker.redis;

import static io.cryo.internal.broker.redis.RedisFormat.text;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.History;
import io.cryo.internal.broker.HistoryStore;
import io.cryo.topic.Position;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/**
 * Reads positions and messages from Redis, through the operations of topics.lua. A long history is read a page at a
 * time, so that Redis can serve other calls in between.
 */
final class RedisHistory implements HistoryStore {
    private final CurrentConnection redis;
    private final Executor executor;
    private final FreshEpochs freshEpochs;
    private final long maxAgeMillis;

    RedisHistory(CurrentConnection redis, ConnectionContext context) {
        this.redis = redis;
        executor = context.connector().executor();
        freshEpochs = context.freshEpochs();
        maxAgeMillis = context.retention().maxAge().toMillis();
    }

    @Override
    public CompletionStage<Position> position(String topic) {
        return redis.call("position", List.of(topic, freshEpochs.next())).thenApply(RedisFormat::position);
    }

    @Override
    public CompletionStage<History> after(String topic, Position position) {
        return new PagedRead(topic, position, 0, false).page("");
    }

    @Override
    public CompletionStage<History> allOrNoneAfter(String topic, Position position) {
        return new PagedRead(topic, position, 0, true).page("");
    }

    @Override
    public CompletionStage<History> since(String topic, long millis) {
        return new PagedRead(topic, Envelope.NO_POSITION, millis, false).page("");
    }

    @Override
    public void endEpoch(String topic, String epoch) {
        redis.run("end_epoch", topic, epoch);
    }

    @Override
    public CompletionStage<Void> endEpochs() {
        return redis.run("end_epochs");
    }

    /**
     * One read of the messages after a position and from a time on. It goes back from the newest message, and stops at
     * the first one that is missing or damaged, so that the result has no hole.
     */
    private final class PagedRead {
        // The places in a reply, behind the epoch and the offset.
        private static final int TIME = 2;
        private static final int LOST_UNTIL = 3;
        private static final int HAS_MORE = 4;
        private static final int FIRST_EVENT = 5;

        private final String topic;
        private final Position after;
        private final long notBeforeMillis;
        private final boolean allOrNone;
        private final Deque<Envelope> messages = new ArrayDeque<>();
        // The topic's position and Redis's time when the first page was read.
        private Position newest = Envelope.NO_POSITION;
        private long timeMillis;

        PagedRead(String topic, Position after, long notBeforeMillis, boolean allOrNone) {
            this.topic = topic;
            this.after = after;
            this.notBeforeMillis = notBeforeMillis;
            this.allOrNone = allOrNone;
        }

        /** Reads back from the offset {@code top}, or from the newest message if that is empty. */
        CompletableFuture<History> page(String top) {
            long offset = Math.max(0, after.offset());
            List<?> arguments = List.of(
                    topic, freshEpochs.next(), after.epoch(), offset, notBeforeMillis, allOrNone, maxAgeMillis, top);
            return redis.call("history", arguments).thenCompose(this::add);
        }

        private CompletableFuture<History> add(List<byte[]> reply) {
            Position present = RedisFormat.position(reply);
            if (newest.equals(Envelope.NO_POSITION)) {
                newest = present;
                timeMillis = Long.parseLong(text(reply.get(TIME)));
            } else if (!present.epoch().equals(newest.epoch()) || present.offset() < newest.offset()) {
                return incompleteResult();
            }
            for (byte[] event : reply.subList(FIRST_EVENT, reply.size())) {
                Position expected = new Position(newest.epoch(), nextOffset());
                Optional<Envelope> message = RedisFormat.decode(topic, event)
                        .filter(decoded -> decoded.position().equals(expected));
                if (message.isEmpty()) {
                    return incompleteResult();
                }
                messages.addFirst(message.get());
            }
            if (Boolean.parseBoolean(text(reply.get(HAS_MORE)))) {
                return completedFuture(Long.toString(nextOffset())).thenComposeAsync(this::page, executor);
            }
            return result(Long.parseLong(text(reply.get(LOST_UNTIL))));
        }

        private long nextOffset() {
            return newest.offset() - messages.size();
        }

        private CompletableFuture<History> incompleteResult() {
            return result(
                    messages.isEmpty() ? Long.MAX_VALUE : messages.element().timeMillis());
        }

        private CompletableFuture<History> result(long lostUntilMillis) {
            return completedFuture(new History(newest, List.copyOf(messages), lostUntilMillis, timeMillis));
        }
    }
}
