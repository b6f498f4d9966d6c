package io.cryo.internal.cluster;

import io.cryo.internal.broker.ValueStore;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.topic.MemoryShare;
import io.cryo.internal.topic.TopicHub;

/** Opens the stores of values that all nodes share: {@code server.service(KeyValueStores.class)}. */
public final class KeyValueStores {
    /** Values on their way to the broker may take a quarter of the memory budget, in all spaces together. */
    private static final int BUDGET_DIVISOR = 4;

    private final ValueStore values;
    private final TopicHub hub;
    private final MemoryShare memory;

    KeyValueStores(ServerContext server) {
        values = server.service(ValueStore.class);
        hub = server.service(TopicHub.class);
        memory = new MemoryShare(server.budget(), BUDGET_DIVISOR);
    }

    /** The store of one space. The caller chooses a short name for its space, and each space has its own bounds. */
    public KeyValueStore open(String space) {
        return new KeyValueStore(values, space, memory, hub);
    }
}
