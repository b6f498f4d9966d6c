package io.cryo.internal.broker.memory;

import static java.util.Objects.requireNonNull;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.broker.PresenceStore;
import io.cryo.internal.util.Timers;
import io.cryo.topic.Member;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** Keeps presence on the heap: the entries with their leases, and for each topic its members. */
final class MemoryPresence implements PresenceStore {
    /** A member's info, and how many entries it has. */
    private record Present(String info, int entries) {}

    private final BrokerLock lock;
    private final Consumer<Envelope> announce;
    private final ExpiringMap<PresenceEntry> entries;
    private final Map<String, Map<String, Present>> membersByTopic = new HashMap<>();

    MemoryPresence(BrokerLock lock, Timers timers, Consumer<Envelope> announce) {
        this.lock = lock;
        this.announce = announce;
        entries = new ExpiringMap<>(timers);
    }

    @Override
    public CompletionStage<Void> join(PresenceEntry entry, Duration lease) {
        return lock.run(() -> put(entry, lease, true));
    }

    @Override
    public CompletionStage<Void> renew(List<PresenceEntry> renewed, Duration lease) {
        return lock.run(() -> renewed.forEach(entry -> put(entry, lease, false)));
    }

    @Override
    public CompletionStage<Void> leave(PresenceEntry entry) {
        return lock.run(() -> remove(entry.id()));
    }

    @Override
    public CompletionStage<List<Member>> members(String topic) {
        return lock.call(() -> membersByTopic.getOrDefault(topic, Map.of()).entrySet().stream()
                .map(member -> new Member(member.getKey(), member.getValue().info()))
                .toList());
    }

    private void put(PresenceEntry entry, Duration lease, boolean replaceInfo) {
        int added = entries.get(entry.id()) == null ? 1 : 0;
        entries.put(entry.id(), entry, lease);
        Map<String, Present> members = membersByTopic.computeIfAbsent(entry.topic(), topic -> new TreeMap<>());
        Present before = members.get(entry.memberId());
        if (before == null) {
            members.put(entry.memberId(), new Present(entry.info(), 1));
            announce.accept(Envelope.join(entry.topic(), entry.memberId(), entry.info()));
        } else {
            members.put(
                    entry.memberId(),
                    new Present(replaceInfo ? entry.info() : before.info(), before.entries() + added));
        }
    }

    private void remove(String entryId) {
        PresenceEntry entry = entries.remove(entryId);
        if (entry == null) {
            return;
        }
        Map<String, Present> members = requireNonNull(membersByTopic.get(entry.topic()));
        Present before = requireNonNull(members.remove(entry.memberId()));
        if (before.entries() > 1) {
            members.put(entry.memberId(), new Present(before.info(), before.entries() - 1));
            return;
        }
        if (members.isEmpty()) {
            membersByTopic.remove(entry.topic());
        }
        announce.accept(Envelope.leave(entry.topic(), entry.memberId()));
    }

    /** Removes the entries whose lease has run out. The caller holds the lock. */
    void sweep() {
        for (String id = entries.expiredKey(); id != null; id = entries.expiredKey()) {
            remove(id);
        }
    }
}
