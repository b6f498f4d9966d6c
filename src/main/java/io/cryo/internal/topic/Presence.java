package io.cryo.internal.topic;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.cryo.internal.broker.ConcurrencyLimit;
import io.cryo.internal.broker.Digest;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.PresenceStore;
import io.cryo.internal.broker.RandomIds;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.config.Settings;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.Session;
import io.cryo.internal.util.LimitedExecutor;
import io.cryo.topic.Member;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicException.Reason;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/**
 * Joins this node's sessions to topics as members, and keeps renewing the leases of their {@link PresenceEntry presence
 * entries}. Nothing here checks access. An entry ends at once with its session's last subscription to the topic, and
 * after the grace period when the session ends. Safe from any thread; stages complete and fail as {@link TopicHub}'s
 * do.
 */
public final class Presence {
    private static final int MAX_INFO_LENGTH = 8192;
    private static final int DIGEST_ID_LENGTH = 16;
    private static final int ENTRY_OVERHEAD = 512;
    /** Presence entries may take the node's memory budget divided by this number. */
    private static final int SHARE = 4;

    private static final int LISTS_AT_ONCE = 4;
    // The most that one step of a renewal sends to the broker.
    private static final int RENEWAL_ENTRIES = 200;
    private static final int RENEWAL_BYTES = 512 << 10;
    private static final Duration RETRY = Duration.ofSeconds(1);
    /**
     * Member lists with more characters than this are handed to their callers one at a time, because encoding one takes
     * much memory.
     */
    private static final int LARGE_LIST = 256 << 10;

    private record SessionAndTopic(Session session, String topic) {}

    private record InGracePeriod(long bytes, long untilNanos) {}

    /** Keeps the member ids of unnamed sessions apart from their session ids, which can be credentials. */
    private final String salt = RandomIds.next();

    private final TopicContext context;
    private final PresenceStore store;
    private final Duration lease;
    private final Duration grace;
    /**
     * Each session's entries, by topic. The store is called under this object's lock, because otherwise a renewal could
     * bring back an entry that has just left.
     */
    private final Map<Session, Map<String, PresenceEntry>> entries = new HashMap<>();
    /** The memory that the entries of ended sessions still count for, and until when, oldest first. */
    private final Queue<InGracePeriod> inGracePeriod = new ArrayDeque<>();

    private final MemoryShare memory;
    private final ConcurrencyLimit lists;
    private final Executor largeLists;

    // Guarded by this.
    private boolean renewing;
    private boolean retryDue;

    Presence(TopicContext context) {
        this.context = context;
        store = context.presenceStore;
        Settings settings = context.server.settings();
        lease = settings.duration("cryo.presence.lease", Duration.ofSeconds(15));
        grace = settings.durationOrZero("cryo.presence.grace", Duration.ofSeconds(15));
        memory = new MemoryShare(context.server.budget(), SHARE);
        lists = new ConcurrencyLimit(context.server.workers(), LISTS_AT_ONCE);
        largeLists = new LimitedExecutor(context.server.completions(), 1);
        context.server.onStop(context.server.timers().every(lease.dividedBy(3), this::renewInSteps)::cancel);
    }

    /**
     * The id under which a session joins: its user's name, or a digest of the name if that is not valid as an id. A
     * session without a name gets an id of its own.
     */
    public String memberIdOf(Session session) {
        String name = session.identity().name();
        if (TopicSelector.isValidName(name)) {
            return name;
        }
        return (name.isEmpty() ? Digest.of(salt, session.id()) : Digest.of(name)).substring(0, DIGEST_ID_LENGTH);
    }

    /**
     * Joins a topic, or replaces the member's info. If the broker is unavailable the stage fails, but the entry is
     * added once the broker is back.
     *
     * @param info valid JSON
     * @return fails with {@code DENIED} if the session is in the topic under another id, and with {@code LIMIT} if the
     *     info is longer than 8192 characters, the session is in too many topics or the node has too many entries
     * @throws IllegalArgumentException if the topic or the id is not a valid name
     */
    public CompletionStage<Void> join(Session session, String topic, String memberId, String info) {
        TopicSelector.requireName(topic);
        TopicSelector.requireName(memberId);
        if (info.length() > MAX_INFO_LENGTH) {
            return refusal(Reason.LIMIT, "A member's info may have at most " + MAX_INFO_LENGTH + " characters");
        }
        boolean first;
        CompletionStage<Void> joined;
        synchronized (this) {
            if (!session.isOpen()) {
                return refusal(Reason.UNAVAILABLE, "The session has ended");
            }
            first = !entries.containsKey(session);
            joined = putEntry(
                    entries.computeIfAbsent(session, none -> new HashMap<>(2)),
                    topic,
                    memberId,
                    Json.escapeLoneSurrogates(info));
        }
        if (first) {
            session.onEnd(() -> startGracePeriod(session));
        }
        return context.onWorker(context.floodControl.charge(session, info.length(), joined));
    }

    private CompletionStage<Void> putEntry(Map<String, PresenceEntry> own, String topic, String memberId, String info) {
        PresenceEntry before = own.get(topic);
        if (before == null && own.size() >= context.maxSubscriptions) {
            return refusal(Reason.LIMIT, "A session may join at most " + context.maxSubscriptions + " topics");
        }
        if (before != null && !before.memberId().equals(memberId)) {
            return refusal(Reason.DENIED, "The session has joined under another id");
        }
        PresenceEntry entry = new PresenceEntry(before == null ? RandomIds.next() : before.id(), topic, memberId, info);
        long growth = weight(entry) - (before == null ? 0 : weight(before));
        long held = own.values().stream().mapToLong(Presence::weight).sum();
        if (growth > 0 && !memory.hasRoom(growth, held)) {
            return refusal(Reason.LIMIT, "The server has no room for more members");
        }
        memory.add(growth);
        own.put(topic, entry);
        return store.join(entry, lease);
    }

    /**
     * Leaves at once; it does nothing if the session has not joined. If the broker is unavailable, the entry ends when
     * its lease runs out.
     */
    public CompletionStage<Void> leave(Session session, String topic) {
        CompletionStage<Void> left;
        synchronized (this) {
            Map<String, PresenceEntry> own = entries.get(session);
            PresenceEntry entry = own == null ? null : own.remove(topic);
            if (entry == null) {
                return completedFuture(null);
            }
            memory.add(-weight(entry));
            left = store.leave(entry);
        }
        return context.onWorker(context.floodControl.charge(session, 0, left));
    }

    /**
     * Reads a topic's members on all nodes, ordered by id, for a client; authorize {@code SUBSCRIBE} first. A list can
     * be large, so only a few are read and answered at a time. Code that follows the stage must therefore not wait for
     * another list.
     */
    public CompletionStage<List<Member>> members(String topic) {
        TopicSelector.requireName(topic);
        CompletableFuture<List<Member>> result = new CompletableFuture<>();
        CompletableFuture<?> answered = lists.run(() -> store.members(topic)
                        .thenCompose(members -> CompletableFuture.runAsync(
                                () -> result.complete(members),
                                isLarge(members) ? largeLists : context.server.completions())))
                .whenComplete((done, failure) -> {
                    if (failure != null) {
                        context.server
                                .completions()
                                .execute(() -> result.completeExceptionally(TopicHub.failureOf(failure)));
                    }
                });
        context.floodControl.chargeCaller(0, answered);
        return result;
    }

    /**
     * Like {@link #members}, but without the limit on lists at a time, because application code may block in what
     * follows the stage.
     */
    CompletionStage<List<Member>> membersForApplication(String topic) {
        return context.onWorker(context.floodControl.chargeCaller(0, store.members(topic)));
    }

    private static boolean isLarge(List<Member> members) {
        return members.stream()
                        .mapToLong(member ->
                                member.id().length() + (long) member.info().length())
                        .sum()
                > LARGE_LIST;
    }

    /** Renews all entries at once, so that they are there before any later call to the broker. */
    synchronized void renew() {
        store.renew(
                entries.values().stream().flatMap(own -> own.values().stream()).toList(), lease);
    }

    /** Renews all entries, one batch after another, so that no publish has to wait behind all of them. */
    private synchronized void renewInSteps() {
        long now = context.server.timers().nanos();
        while (!inGracePeriod.isEmpty() && now - inGracePeriod.element().untilNanos() >= 0) {
            memory.add(-inGracePeriod.remove().bytes());
        }
        if (!renewing) {
            List<SessionAndTopic> keys = new ArrayList<>();
            entries.forEach(
                    (session, own) -> own.keySet().forEach(topic -> keys.add(new SessionAndTopic(session, topic))));
            renewNext(keys.iterator());
        }
    }

    private synchronized void renewNext(Iterator<SessionAndTopic> rest) {
        List<PresenceEntry> batch = new ArrayList<>();
        long bytes = 0;
        while (rest.hasNext() && batch.size() < RENEWAL_ENTRIES && bytes < RENEWAL_BYTES) {
            SessionAndTopic key = rest.next();
            PresenceEntry entry = entries.getOrDefault(key.session(), Map.of()).get(key.topic());
            if (entry != null) {
                batch.add(entry);
                bytes += weight(entry);
            }
        }
        renewing = !batch.isEmpty();
        if (renewing) {
            store.renew(batch, lease)
                    .whenCompleteAsync((done, failure) -> renewed(rest, failure == null), context.server.workers());
        }
    }

    private synchronized void renewed(Iterator<SessionAndTopic> rest, boolean succeeded) {
        if (succeeded) {
            renewNext(rest);
            return;
        }
        renewing = false;
        // An unavailable broker calls restored() when it is back. A broker that only refuses writes for a while does
        // not, and the leases must be renewed soon after that ends, before any node removes them.
        if (context.isBrokerAvailable() && !retryDue) {
            retryDue = true;
            context.server.timers().after(RETRY, this::retry);
        }
    }

    private synchronized void retry() {
        retryDue = false;
        renewInSteps();
    }

    private synchronized void startGracePeriod(Session session) {
        Map<String, PresenceEntry> own = entries.remove(session);
        if (own == null) {
            return;
        }
        long weight = own.values().stream().mapToLong(Presence::weight).sum();
        if (grace.isZero() || own.isEmpty()) {
            memory.add(-weight);
            own.values().forEach(store::leave);
        } else {
            inGracePeriod.add(new InGracePeriod(weight, context.server.timers().nanos() + grace.toNanos()));
            store.renew(List.copyOf(own.values()), grace);
        }
    }

    private static long weight(PresenceEntry entry) {
        long characters = (long) entry.topic().length()
                + entry.memberId().length()
                + entry.info().length();
        return ENTRY_OVERHEAD + characters * Character.BYTES;
    }

    private static CompletionStage<Void> refusal(Reason reason, String why) {
        return failedFuture(new TopicException(reason, why));
    }
}
