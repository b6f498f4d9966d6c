package io.cryo.internal.broker.memory;

import static java.util.Objects.requireNonNull;

import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.PresenceEntry;
import io.cryo.internal.util.Timers;
import io.cryo.topic.Member;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Who is present where. Guarded by the broker's lock. */
final class PresenceTable {
    private record Seated(String info, int seats) {}

    private final Consumer<Envelope> announce;
    private final Expiring<PresenceEntry> seats;
    private final Map<String, Map<String, Seated>> membersByTopic = new HashMap<>();

    PresenceTable(Timers timers, Consumer<Envelope> announce) {
        this.announce = announce;
        seats = new Expiring<>(timers);
    }

    void hold(PresenceEntry seat, Duration lease, boolean replaceInfo) {
        int added = seats.get(seat.id()) == null ? 1 : 0;
        seats.put(seat.id(), seat, lease);
        Map<String, Seated> members = membersByTopic.computeIfAbsent(seat.topic(), topic -> new TreeMap<>());
        Seated before = members.get(seat.memberId());
        if (before == null) {
            members.put(seat.memberId(), new Seated(seat.info(), 1));
            announce.accept(Envelope.join(seat.topic(), seat.memberId(), seat.info()));
        } else {
            members.put(seat.memberId(), new Seated(replaceInfo ? seat.info() : before.info(), before.seats() + added));
        }
    }

    void release(String seatId) {
        PresenceEntry seat = seats.remove(seatId);
        if (seat == null) {
            return;
        }
        Map<String, Seated> members = requireNonNull(membersByTopic.get(seat.topic()));
        Seated before = requireNonNull(members.remove(seat.memberId()));
        if (before.seats() > 1) {
            members.put(seat.memberId(), new Seated(before.info(), before.seats() - 1));
            return;
        }
        if (members.isEmpty()) {
            membersByTopic.remove(seat.topic());
        }
        announce.accept(Envelope.leave(seat.topic(), seat.memberId()));
    }

    List<Member> members(String topic) {
        return membersByTopic.getOrDefault(topic, Map.of()).entrySet().stream()
                .map(member -> new Member(member.getKey(), member.getValue().info()))
                .toList();
    }

    void sweep() {
        for (String id = seats.lapsedKey(); id != null; id = seats.lapsedKey()) {
            release(id);
        }
    }
}
