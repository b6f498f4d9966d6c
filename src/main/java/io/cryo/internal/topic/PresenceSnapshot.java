package io.cryo.internal.topic;

import io.cryo.internal.broker.Envelope;
import io.cryo.topic.Member;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The members that a feed's subscribers know of, from which the presence changes of an outage are worked out. */
final class PresenceSnapshot {
    private Set<String> ids = Set.of();

    /** Takes in a join or leave, and says whether it is news. */
    boolean apply(Envelope change) {
        if (ids.isEmpty()) {
            ids = new HashSet<>();
        }
        return change.type() == Envelope.Type.JOIN ? ids.add(change.memberId()) : ids.remove(change.memberId());
    }

    /** Takes in the true members, and returns the changes that lead to them. */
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
