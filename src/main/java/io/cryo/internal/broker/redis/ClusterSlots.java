package io.cryo.internal.broker.redis;

import io.lettuce.core.cluster.SlotHash;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The parsed reply to {@code CLUSTER SLOTS}, which says which server of a Redis Cluster holds which keys. */
final class ClusterSlots {
    private record Range(long first, long last, RedisAddress master) {}

    private final List<Range> ranges = new ArrayList<>();
    private final Set<RedisAddress> nodes = new LinkedHashSet<>();

    /** Each entry of the reply is the first slot, the last slot, the master, and then its replicas. */
    ClusterSlots(List<Object> reply, RedisAddress asked) {
        for (Object entry : reply) {
            List<?> parts = (List<?>) entry;
            List<RedisAddress> servers = parts.subList(2, parts.size()).stream()
                    .map(node -> addressOf((List<?>) node, asked))
                    .toList();
            ranges.add(new Range((Long) parts.get(0), (Long) parts.get(1), servers.get(0)));
            nodes.addAll(servers);
        }
    }

    /** A node that does not know its own host is reached at the host that was asked. */
    private static RedisAddress addressOf(List<?> node, RedisAddress asked) {
        String host = node.get(0) instanceof byte[] given ? RedisFormat.text(given) : "";
        return new RedisAddress(
                host.isEmpty() || host.equals("?") ? asked.host() : host, ((Long) node.get(1)).intValue());
    }

    Optional<RedisAddress> masterOf(String key) {
        int slot = SlotHash.getSlot(RedisFormat.bytes(key));
        return ranges.stream()
                .filter(range -> range.first() <= slot && slot <= range.last())
                .map(Range::master)
                .findFirst();
    }

    List<RedisAddress> nodes() {
        return List.copyOf(nodes);
    }
}
