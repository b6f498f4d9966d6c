/**
 * The broker of a single node, which keeps everything on the heap.
 *
 * <ul>
 *   <li>{@link io.cryo.internal.broker.memory.MemoryBroker} puts the parts together, and
 *       {@link io.cryo.internal.broker.memory.BrokerLock} is the one lock that they share.
 *   <li>{@link io.cryo.internal.broker.memory.MemoryPubSub} publishes and
 *       {@link io.cryo.internal.broker.memory.MemoryHistory} reads. Both use
 *       {@link io.cryo.internal.broker.memory.TopicLogs}, which holds a {@link io.cryo.internal.broker.memory.TopicLog}
 *       for each topic.
 *   <li>{@link io.cryo.internal.broker.memory.MemoryPresence} and {@link io.cryo.internal.broker.memory.MemoryValues}
 *       keep their entries in an {@link io.cryo.internal.broker.memory.ExpiringMap}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.broker.memory;

import org.jspecify.annotations.NullMarked;
