package io.cryo.internal.client.rpc;

import io.cryo.topic.Member;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The members of a topic that one listener has been told about. After a reconnect they are compared with the server's
 * list, so that the listener learns of the joins and leaves that it missed. Not thread-safe.
 */
final class KnownMembers {
    private final SubscriptionHandle handle;

    /** The ids of the members; null until the application has first asked for the list. */
    private @Nullable Set<String> known;

    KnownMembers(SubscriptionHandle handle) {
        this.handle = handle;
    }

    static List<Member> members(JsonValue list) {
        return list.asJsonObject().getJsonArray("members").stream()
                .map(member -> RpcParams.member(member.asJsonObject()))
                .toList();
    }

    boolean isTracking() {
        return known != null;
    }

    void onChange(String topic, JsonObject change) {
        Member member = RpcParams.member(change);
        if (change.getString("event").equals("join")) {
            joined(topic, member);
        } else {
            left(topic, member.id());
        }
    }

    void catchUp(String topic, JsonValue list) {
        List<Member> members = members(list);
        Set<String> present = new HashSet<>();
        members.forEach(member -> present.add(member.id()));
        if (known == null) {
            known = present;
            return;
        }
        known.stream().filter(id -> !present.contains(id)).toList().forEach(id -> left(topic, id));
        members.forEach(member -> joined(topic, member));
    }

    private void joined(String topic, Member member) {
        if (known == null || known.add(member.id())) {
            handle.notifyListener(member.info().length(), listener -> listener.onJoin(topic, member));
        }
    }

    private void left(String topic, String id) {
        if (known == null || known.remove(id)) {
            handle.notifyListener(id.length(), listener -> listener.onLeave(topic, id));
        }
    }
}
