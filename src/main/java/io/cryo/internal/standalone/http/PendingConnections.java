package io.cryo.internal.standalone.http;

import io.cryo.internal.feature.ServerContext;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;

/**
 * Bounds the connections on which the server waits for a request or the rest of one. Anyone can open such connections,
 * so they have a memory limit apart from the sessions'. At the limit, those that have waited longest are closed.
 */
final class PendingConnections {
    /** What a connection may hold before its request is whole, besides a body: the head, and TLS buffers. */
    static final int CONNECTION_WEIGHT = 64 << 10;
    /** Caps the limit on a large heap, so that these connections cannot use up the file descriptors either. */
    private static final long MAX_CAPACITY = 10_000L * CONNECTION_WEIGHT;

    private final long capacity;
    private final LongConsumer evictions;

    // Guarded by this.
    private final Map<GrizzlySocket, Long> weights = new LinkedHashMap<>();
    private long total;

    PendingConnections(ServerContext server) {
        capacity = Math.min(server.budget().limit() / 2, MAX_CAPACITY);
        evictions = server.meters()
                .counter("cryo.connections.evicted", "Connections closed before their request, to make room");
    }

    /** Adds the connection, or makes it the newest. Safe under a lock; follow it with {@link #makeRoom()}. */
    synchronized void add(GrizzlySocket socket) {
        remove(socket);
        weights.put(socket, (long) CONNECTION_WEIGHT);
        total += CONNECTION_WEIGHT;
    }

    synchronized void addBody(GrizzlySocket socket, int bytes) {
        if (weights.computeIfPresent(socket, (same, weight) -> weight + bytes) != null) {
            total += bytes;
        }
    }

    synchronized void remove(GrizzlySocket socket) {
        Long weight = weights.remove(socket);
        total -= weight == null ? 0 : weight;
    }

    /**
     * Closes the oldest connections while the limit is exceeded. The newest always stays; its route limits its body.
     */
    void makeRoom() {
        List<GrizzlySocket> evicted = new ArrayList<>(0);
        synchronized (this) {
            Iterator<Map.Entry<GrizzlySocket, Long>> oldest = weights.entrySet().iterator();
            while (total > capacity && weights.size() > 1) {
                Map.Entry<GrizzlySocket, Long> entry = oldest.next();
                evicted.add(entry.getKey());
                total -= entry.getValue();
                oldest.remove();
            }
        }
        for (GrizzlySocket socket : evicted) {
            evictions.accept(1);
            socket.close();
        }
    }
}
