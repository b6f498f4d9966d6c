package io.cryo.internal.broker.redis;

import static io.cryo.internal.broker.redis.RedisFormat.text;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.broker.ConcurrencyLimit;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.PresenceStore;
import io.cryo.topic.Member;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/**
 * Keeps presence in Redis, through the operations of presence.lua. Long member lists are read a page at a time, so that
 * Redis can serve other calls in between.
 */
final class RedisPresence implements PresenceStore {
    // The most that one call renews, which is little enough not to hold Redis up.
    private static final int MAX_RENEWED_ENTRIES = 200;
    private static final int MAX_RENEWED_CHARACTERS = 256 << 10;

    private static final String FIRST_AND_LAST_CURSOR = "0";
    private static final int LONG_LISTS_AT_ONCE = 2;

    private final CurrentConnection redis;
    private final Executor executor;
    private final ConcurrencyLimit longLists;

    RedisPresence(CurrentConnection redis, Executor executor) {
        this.redis = redis;
        this.executor = executor;
        longLists = new ConcurrencyLimit(executor, LONG_LISTS_AT_ONCE);
    }

    @Override
    public CompletionStage<Void> join(PresenceEntry entry, Duration lease) {
        return redis.run("join", lease.toMillis(), RedisFormat.presenceEntry(entry), entry.info());
    }

    @Override
    public CompletionStage<Void> renew(List<PresenceEntry> entries, Duration lease) {
        List<CompletableFuture<?>> sent = new ArrayList<>();
        Iterator<PresenceEntry> rest = entries.iterator();
        while (rest.hasNext()) {
            List<Object> arguments = new ArrayList<>(List.of(lease.toMillis()));
            int characters = 0;
            for (int count = 0;
                    count < MAX_RENEWED_ENTRIES && characters < MAX_RENEWED_CHARACTERS && rest.hasNext();
                    count++) {
                PresenceEntry entry = rest.next();
                String name = RedisFormat.presenceEntry(entry);
                arguments.addAll(List.of(name, entry.info()));
                characters += name.length() + entry.info().length();
            }
            sent.add(redis.call("renew", arguments));
        }
        return CompletableFuture.allOf(sent.toArray(CompletableFuture[]::new));
    }

    @Override
    public CompletionStage<Void> leave(PresenceEntry entry) {
        return redis.run("leave", RedisFormat.presenceEntry(entry));
    }

    /**
     * Only a few lists of several pages are read at a time. Such a list drops its first page and starts again when its
     * turn comes, so that many waiting readers hold no memory.
     */
    @Override
    public CompletionStage<List<Member>> members(String topic) {
        return redis.call("members", List.of(topic, FIRST_AND_LAST_CURSOR))
                .thenCompose(page -> isLast(page)
                        ? addMembers(topic, page, new TreeMap<>())
                        : longLists.run(() -> membersFrom(topic, FIRST_AND_LAST_CURSOR, new TreeMap<>())));
    }

    private CompletableFuture<List<Member>> membersFrom(String topic, String cursor, Map<String, Member> found) {
        return redis.call("members", List.of(topic, cursor))
                .thenComposeAsync(page -> addMembers(topic, page, found), executor);
    }

    private CompletableFuture<List<Member>> addMembers(String topic, List<byte[]> page, Map<String, Member> found) {
        for (int at = 1; at < page.size(); at += 2) {
            String id = RedisFormat.unescape(text(page.get(at)));
            found.put(id, new Member(id, text(page.get(at + 1))));
        }
        return isLast(page)
                ? completedFuture(List.copyOf(found.values()))
                : membersFrom(topic, text(page.get(0)), found);
    }

    private static boolean isLast(List<byte[]> page) {
        return text(page.get(0)).equals(FIRST_AND_LAST_CURSOR);
    }
}
