package io.cryo.internal.broker.redis;

import java.util.HashMap;
import java.util.Map;

/** The parsed reply to {@code INFO}. Managed services leave fields out, so each field has a harmless default. */
final class ServerInfo {
    private final Map<String, String> fields = new HashMap<>();

    ServerInfo(String text) {
        text.lines()
                .map(line -> line.split(":", 2))
                .filter(parts -> parts.length == 2)
                .forEach(parts -> fields.put(parts[0], parts[1]));
    }

    boolean isCluster() {
        return field("cluster_enabled").equals("1") || field("redis_mode").equals("cluster");
    }

    boolean isReplica() {
        return field("role").equals("slave");
    }

    /** The id of the server's process, which changes when the server restarts. */
    String runId() {
        return field("run_id");
    }

    /**
     * The id of the server's replication history. It changes when a replica is promoted, and also, harmlessly, when a
     * master gets its first replica.
     */
    String replicationId() {
        return field("master_replid");
    }

    /** Whether the present {@link #replicationId()} stems from a promotion, which keeps the former id beside it. */
    boolean wasPromoted() {
        return !field("master_replid2").matches("0*");
    }

    /** The policy by which Redis deletes keys when it is full; empty if it never does. */
    String evictionPolicy() {
        String policy = field("maxmemory_policy");
        return policy.equals("noeviction") ? "" : policy;
    }

    private String field(String name) {
        return fields.getOrDefault(name, "");
    }
}
