/**
 * Reads what other programs, such as a Rails application, broadcast through Redis. Only one node of the cluster reads a
 * source at a time, so that each broadcast is published once.
 *
 * <ul>
 *   <li>{@link io.cryo.internal.broker.redis.inbound.BroadcastReaders} starts a thread with a
 *       {@link io.cryo.internal.broker.redis.inbound.BroadcastReader} for each source.
 *   <li>A reader first takes a {@link io.cryo.internal.broker.redis.inbound.Lease} through
 *       {@link io.cryo.internal.broker.redis.inbound.Leases}.
 *   <li>It then reads each {@link io.cryo.internal.broker.redis.inbound.RedisBroadcast} from a
 *       {@link io.cryo.internal.broker.redis.inbound.BroadcastSource}, which is a
 *       {@link io.cryo.internal.broker.redis.inbound.PubSubSource} or a
 *       {@link io.cryo.internal.broker.redis.inbound.StreamSource}, and gives it to a
 *       {@link io.cryo.internal.broker.redis.inbound.BroadcastHandler}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.broker.redis.inbound;

import org.jspecify.annotations.NullMarked;
