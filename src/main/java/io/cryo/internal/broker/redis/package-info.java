/**
 * The broker of a cluster, on Redis. Only this package needs Lettuce, and
 * {@link io.cryo.internal.broker.redis.RedisSettings} loads without it. docs/redis-format.md describes what is stored,
 * and what an era is.
 *
 * <ul>
 *   <li>The broker: {@link io.cryo.internal.broker.redis.RedisBroker} puts together
 *       {@link io.cryo.internal.broker.redis.RedisPubSub}, {@link io.cryo.internal.broker.redis.RedisHistory},
 *       {@link io.cryo.internal.broker.redis.RedisPresence} and {@link io.cryo.internal.broker.redis.RedisValues}, and
 *       runs {@link io.cryo.internal.broker.redis.RedisMaintenance} in the background.
 *   <li>A call's way to Redis: {@link io.cryo.internal.broker.redis.CurrentConnection},
 *       {@link io.cryo.internal.broker.redis.MasterConnection}, and {@link io.cryo.internal.broker.redis.ScriptCalls},
 *       which gathers publishes in a {@link io.cryo.internal.broker.redis.PublishBatch} and runs the
 *       {@link io.cryo.internal.broker.redis.BrokerScript}. Calls carry
 *       {@link io.cryo.internal.broker.redis.FreshEpochs} and the numbers of the
 *       {@link io.cryo.internal.broker.redis.RollbackDetector}.
 *   <li>An event's way back: {@link io.cryo.internal.broker.redis.RedisSubscriptions} chooses the channels,
 *       {@link io.cryo.internal.broker.redis.EventReader} drops duplicates,
 *       {@link io.cryo.internal.broker.redis.RedisFormat} decodes, and
 *       {@link io.cryo.internal.broker.redis.RedisPubSub} calls the listener.
 *   <li>Staying connected: {@link io.cryo.internal.broker.redis.ConnectionMonitor} replaces a failed connection,
 *       {@link io.cryo.internal.broker.redis.ConnectionContext} is what outlives one, and
 *       {@link io.cryo.internal.broker.redis.RedisProblem} names the reasons why publishes fail.
 *   <li>Opening a connection: {@link io.cryo.internal.broker.redis.RedisSettings},
 *       {@link io.cryo.internal.broker.redis.RedisUrl} and {@link io.cryo.internal.broker.redis.RedisAddress} say
 *       where. {@link io.cryo.internal.broker.redis.RedisConnector} finds the master with the help of
 *       {@link io.cryo.internal.broker.redis.ServerInfo} and {@link io.cryo.internal.broker.redis.ClusterSlots}, logs
 *       in with {@link io.cryo.internal.broker.redis.RedisLogin}, and checks certificates with
 *       {@link io.cryo.internal.broker.redis.HostNameTrust}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.broker.redis;

import org.jspecify.annotations.NullMarked;
