package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.topic.Member;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The ids of the members that a feed's subscribers have been told of. After an outage, comparing them with the true
 * members gives the joins and leaves that the feed has missed.
 */
final class PresenceSnapshot {
    private Set<String> ids = Set.of();

    /** Applies a join or a leave, and says whether it changed anything. */
    boolean apply(Envelope change) {
        if (ids.isEmpty()) {
            ids = new HashSet<>();
        }
        return change.type() == Envelope.Type.JOIN ? ids.add(change.memberId()) : ids.remove(change.memberId());
    }

    /** Replaces the known members with the true ones, and returns the joins and leaves that make up the difference. */
    List<Envelope> replace(String topic, List<Member> members) {
        List<Envelope> changes = new ArrayList<>();
        Set<String> present = new HashSet<>();
        for (Member member : members) {
            present.add(member.id());
            if (!ids.contains(member.id())) {
                changes.add(Envelope.join(topic, member.id(), member.info()));
            }
        }
        ids.stream().filter(id -> !present.contains(id)).forEach(id -> changes.add(Envelope.leave(topic, id)));
        ids = present.isEmpty() ? Set.of() : present;
        return changes;
    }
}
