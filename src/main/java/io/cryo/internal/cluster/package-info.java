/**
 * What the nodes of a cluster do together, apart from the application's topics. It builds on the server's own topics
 * and on the broker's values, and works in the same way on a single node.
 *
 * <ul>
 *   <li>{@link io.cryo.internal.cluster.ClusterSignals} sends a text from one node to all.
 *   <li>{@link io.cryo.internal.cluster.KeyValueStores} opens a {@link io.cryo.internal.cluster.KeyValueStore} of
 *       expiring values and leases.
 *   <li>{@code ClusterUsers} sends to, disconnects and revokes a user on every node.
 * </ul>
 */
@NullMarked
package io.cryo.internal.cluster;

import org.jspecify.annotations.NullMarked;
