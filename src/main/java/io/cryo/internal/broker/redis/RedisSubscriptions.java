package io.cryo.internal.broker.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.util.Log;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.pubsub.api.async.RedisPubSubAsyncCommands;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Decides which Redis channels and globs one connection subscribes to. Safe from any thread but an I/O thread.
 *
 * <p>A topic that is watched by name gets its own channel. Patterns share a few <em>ranges</em>, because Redis tries
 * every glob at every publish. A range is one subscription that brings all topics whose names start with some text. A
 * name or pattern inside a range has no subscription of its own, so an event reaches the node once.
 */
final class RedisSubscriptions {
    private static final Log LOG = Log.of(RedisSubscriptions.class);
    /**
     * With more ranges than this, a new range covers the pattern's whole first segment. With twice as many, it covers
     * all topics.
     */
    private static final int MAX_EXACT_RANGES = 16;

    private static final CompletableFuture<Void> LIVE = completedFuture(null);

    /** How to subscribe to a range. When Redis forbids one method, the next is used. */
    private enum Method {
        /** A glob for the range. */
        GLOB,
        /** The one glob that the documented ACL allows, which brings all topics. */
        ACL_GLOB,
        /** No glob: publishers send a copy of every event to one channel. */
        COPIES
    }

    private record Range(String start, Method method, CompletableFuture<Void> subscribed) {
        boolean isLive() {
            return subscribed.isDone() && !subscribed.isCompletedExceptionally();
        }
    }

    private final ConnectionContext context;
    private final RedisFormat format;
    private final Executor executor;
    private final RedisPubSubAsyncCommands<byte[], byte[]> redis;
    private final Supplier<CompletableFuture<?>> askForCopies;
    private final Consumer<@Nullable Throwable> onAnswer;

    // Guarded by this.
    private final NavigableMap<String, CompletableFuture<Void>> names = new TreeMap<>();
    private final Map<String, Range> ranges = new HashMap<>();
    /** Written under this lock. */
    private volatile Method method = Method.GLOB;

    /**
     * Creates the bookkeeping, and subscribes to nothing yet.
     *
     * @param askForCopies tells the store what {@link #wantsCopies()} says
     * @param onAnswer is told when each command has ended, with its failure if it has one
     */
    RedisSubscriptions(
            ConnectionContext context,
            RedisPubSubAsyncCommands<byte[], byte[]> redis,
            Supplier<CompletableFuture<?>> askForCopies,
            Consumer<@Nullable Throwable> onAnswer) {
        this.context = context;
        this.redis = redis;
        this.askForCopies = askForCopies;
        this.onAnswer = onAnswer;
        format = context.format();
        executor = context.connector().executor();
    }

    boolean wantsCopies() {
        return method == Method.COPIES;
    }

    /** Subscribes as far as that is needed. The stage succeeds once the selector's events arrive. */
    synchronized CompletableFuture<Void> add(TopicSelector selector) {
        return selector.isPattern() ? addRange(selector.prefix()) : addName(selector.text());
    }

    /**
     * Unsubscribes from a name. A pattern's range stays until {@link #tidy()}, because otherwise a client could make
     * the node swap wide subscriptions at will.
     */
    synchronized void remove(TopicSelector selector) {
        if (!selector.isPattern()) {
            removeName(selector.text());
        }
    }

    private CompletableFuture<Void> addName(String topic) {
        if (isInLiveRange(topic)) {
            return LIVE;
        }
        CompletableFuture<Void> subscribed = names.get(topic);
        if (subscribed == null || subscribed.isCompletedExceptionally()) {
            subscribed = subscribe(topic);
            names.put(topic, subscribed);
        }
        return subscribed;
    }

    private boolean isInLiveRange(String topic) {
        return ranges.values().stream().anyMatch(range -> range.isLive() && topic.startsWith(range.start()));
    }

    private void removeName(String topic) {
        if (names.remove(topic) != null) {
            reported(redis.unsubscribe(format.channel(topic)))
                    .exceptionallyAsync(failure -> retryLater(topic), executor);
        }
    }

    /** Lists a name that Redis would not unsubscribe, for {@link #tidy()} to find. */
    private synchronized @Nullable Void retryLater(String topic) {
        names.putIfAbsent(topic, CompletableFuture.failedFuture(new IllegalStateException("Not unsubscribed")));
        return null;
    }

    private synchronized CompletableFuture<Void> addRange(String start) {
        for (Range range : ranges.values()) {
            if (start.startsWith(range.start())) {
                return range.subscribed();
            }
        }
        Range range = new Range(widened(start), method, new CompletableFuture<>());
        ranges.put(range.start(), range);
        subscribe(range).whenCompleteAsync((done, failure) -> onRangeSubscribed(range, failure), executor);
        return range.subscribed();
    }

    private String widened(String start) {
        if (method != Method.GLOB || ranges.size() >= 2 * MAX_EXACT_RANGES) {
            return "";
        }
        return ranges.size() < MAX_EXACT_RANGES ? start : start.substring(0, start.indexOf('/') + 1);
    }

    private void onRangeSubscribed(Range range, @Nullable Throwable failure) {
        if (failure == null) {
            // The range becomes live first. From then on no name inside it gets a subscription, so none is added behind
            // the removal.
            range.subscribed().complete(null);
            removeInside(range);
        } else if (forgetRefusedRange(range, failure)) {
            addRange(range.start()).whenComplete((done, again) -> {
                if (again == null) {
                    range.subscribed().complete(null);
                } else {
                    range.subscribed().completeExceptionally(again);
                }
            });
        } else {
            range.subscribed().completeExceptionally(failure);
        }
    }

    /** Forgets a range that Redis refused, and says whether another method is worth a try. */
    private synchronized boolean forgetRefusedRange(Range range, Throwable failure) {
        ranges.remove(range.start(), range);
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        boolean forbidden = cause instanceof RedisCommandExecutionException
                && RedisProblem.of(cause).isEmpty();
        if (!forbidden || range.method() == Method.COPIES) {
            return false;
        }
        if (method == range.method()) {
            method = method == Method.GLOB ? Method.ACL_GLOB : Method.COPIES;
            LOG.info(
                    method == Method.ACL_GLOB
                            ? "Redis refuses PSUBSCRIBE for a part of the topics, so this node receives all of them"
                                    + " while it has a pattern"
                            : "Redis refuses PSUBSCRIBE altogether, so publishers send a copy of each event for"
                                    + " patterns");
        }
        return true;
    }

    private synchronized void removeInside(Range wide) {
        if (!wide.equals(ranges.get(wide.start()))) {
            return;
        }
        names.tailMap(wide.start()).keySet().stream()
                .takeWhile(topic -> topic.startsWith(wide.start()))
                .toList()
                .forEach(this::removeName);
        for (Range range : List.copyOf(ranges.values())) {
            if (!range.equals(wide) && range.start().startsWith(wide.start())) {
                ranges.remove(range.start());
                unsubscribe(range);
            }
        }
    }

    /**
     * Ends each range that no pattern needs, and replaces each that is much wider than its few patterns. Also ends the
     * names that are no longer needed.
     */
    synchronized void tidy() {
        Set<TopicSelector> watched = context.watches().all();
        for (Range range : List.copyOf(ranges.values())) {
            List<TopicSelector> inside = watched.stream()
                    .filter(selector -> selector.text().startsWith(range.start()))
                    .toList();
            Set<String> starts = inside.stream()
                    .filter(TopicSelector::isPattern)
                    .map(TopicSelector::prefix)
                    .collect(Collectors.toSet());
            boolean tooWide = method == Method.GLOB
                    && !starts.contains(range.start())
                    && ranges.size() + starts.size() <= MAX_EXACT_RANGES;
            if (range.isLive() && (starts.isEmpty() || tooWide)) {
                ranges.remove(range.start());
                allOf(inside.stream().map(this::add).toList())
                        .whenCompleteAsync((done, failure) -> endOrKeepRange(range, failure == null), executor);
            }
        }
        List.copyOf(names.keySet()).stream()
                .filter(topic -> !watched.contains(new TopicSelector(topic, false)) || isInLiveRange(topic))
                .forEach(this::removeName);
    }

    /** Ends a range once everything inside it has a subscription of its own, and otherwise keeps it. */
    private synchronized void endOrKeepRange(Range range, boolean replaced) {
        if (!replaced) {
            ranges.putIfAbsent(range.start(), range);
        } else if (!ranges.containsKey(range.start())) {
            unsubscribe(range);
        }
    }

    /** Sends every subscription again, for a proxy that may have put another server behind the connection. */
    synchronized CompletableFuture<Void> resubscribe() {
        List<CompletableFuture<Void>> all = new ArrayList<>();
        names.replaceAll((topic, before) -> subscribe(topic));
        // A refused name does not fail the connection. Only its feed notices, and that asks again.
        names.values().forEach(subscribed -> all.add(subscribed.exceptionally(refused -> null)));
        ranges.values().stream().filter(Range::isLive).forEach(range -> all.add(subscribe(range)));
        return allOf(all);
    }

    /** Subscribes to a topic's channel, without keeping track of it. */
    CompletableFuture<Void> subscribe(String topic) {
        return reported(redis.subscribe(format.channel(topic)));
    }

    private CompletableFuture<Void> subscribe(Range range) {
        if (range.method() == Method.COPIES) {
            return askForCopies.get().thenComposeAsync(asked -> subscribe(RedisFormat.COPIES), executor);
        }
        // A refusal is expected here, and handled by the next method.
        return redis.psubscribe(globOf(range)).toCompletableFuture().thenRun(() -> onAnswer.accept(null));
    }

    private void unsubscribe(Range range) {
        reported(
                        range.method() == Method.COPIES
                                ? redis.unsubscribe(format.channel(RedisFormat.COPIES))
                                : redis.punsubscribe(globOf(range)))
                .whenCompleteAsync(
                        (done, failure) -> {
                            if (failure != null) {
                                endOrKeepRange(range, false);
                            }
                        },
                        executor);
    }

    private byte[] globOf(Range range) {
        return range.method() == Method.GLOB ? format.globBelow(range.start()) : format.globOfAcl();
    }

    private CompletableFuture<Void> reported(RedisFuture<Void> command) {
        return command.toCompletableFuture().whenComplete((done, failure) -> onAnswer.accept(failure));
    }

    private static CompletableFuture<Void> allOf(List<CompletableFuture<Void>> stages) {
        return CompletableFuture.allOf(stages.toArray(CompletableFuture<?>[]::new));
    }
}
