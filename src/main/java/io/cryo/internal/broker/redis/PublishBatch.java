package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.PublishResult.Outcome;
import io.cryo.internal.broker.Retention;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.topic.Position;
import io.lettuce.core.RedisCommandExecutionException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Consecutive publishes that go to Redis in one script call, and a result for each. publish.lua describes the arguments
 * and the reply. Not thread-safe: {@link ScriptCalls} adds under its lock, and stops adding before it sends the batch.
 */
final class PublishBatch {
    // Redis serves nobody else while a script runs, so a batch is limited to about a millisecond of work. A larger
    // message has a batch to itself.
    private static final int MAX_MESSAGES = 100;
    private static final int MAX_BYTES = 32 << 10;

    private static final String USER_COMMANDS =
            TopicSelector.internal(TopicSelector.USER_COMMANDS).text();

    /** One publish, encoded. Only messages with the same operation can share a batch. */
    static final class Item {
        final CompletableFuture<PublishResult> result = new CompletableFuture<>();
        private final Envelope.Type type;
        private final String operation;
        private final byte[] topic;
        private final byte[] key;
        private final byte[] body;

        Item(Publication publication) {
            type = publication.type();
            operation = switch (type) {
                case STORED -> publication.topic().equals(USER_COMMANDS) ? "store_user_commands" : "store";
                case TRANSIENT -> "transient";
                default -> "whisper";
            };
            topic = RedisFormat.bytes(publication.topic());
            key = publication.key() == null ? new byte[0] : RedisFormat.bytes(RedisFormat.escape(publication.key()));
            body = RedisFormat.body(publication.content());
        }

        private int size() {
            return topic.length + key.length + body.length;
        }
    }

    final String operation;
    /** The operation's arguments, which grow with each message. */
    final List<Object> arguments;

    private final List<Item> items = new ArrayList<>();
    private int bytes;

    PublishBatch(Item first, String freshEpoch, Retention retention) {
        operation = first.operation;
        arguments = new ArrayList<>(
                List.of(freshEpoch, retention.maxMessages(), retention.maxAge().toMillis(), retention.maxBytes()));
        add(first);
    }

    /** Adds a publish if it has this batch's operation and fits, and says whether it did. */
    boolean offer(Item item) {
        boolean fits = item.operation.equals(operation) && !isFull() && bytes + item.size() <= MAX_BYTES;
        if (fits) {
            add(item);
        }
        return fits;
    }

    private void add(Item item) {
        items.add(item);
        bytes += item.size();
        Collections.addAll(arguments, item.topic, item.key, item.body);
    }

    boolean isFull() {
        return items.size() == MAX_MESSAGES || bytes >= MAX_BYTES;
    }

    /**
     * Completes the publishes in order, each from its field of the reply.
     *
     * @param refusals is told first of each error that Redis raised for one topic alone
     */
    void complete(List<byte[]> reply, Consumer<@Nullable Throwable> refusals) {
        for (int at = 0; at < items.size(); at++) {
            Item item = items.get(at);
            String field = RedisFormat.text(reply.get(at));
            if (field.startsWith("!")) {
                Throwable refusal = new RedisCommandExecutionException(field.substring(1));
                refusals.accept(refusal);
                item.result.completeExceptionally(refusal);
            } else {
                String[] parts = field.split(" ", -1);
                Position position = item.type == Envelope.Type.WHISPER
                        ? Envelope.NO_POSITION
                        : new Position(parts[0], Long.parseLong(parts[1]));
                item.result.complete(new PublishResult(parts.length > 2 ? Outcome.DUPLICATE : Outcome.SENT, position));
            }
        }
    }

    /** Fails the publishes that have no result yet. */
    void fail(Throwable failure) {
        items.forEach(item -> item.result.completeExceptionally(failure));
    }
}
