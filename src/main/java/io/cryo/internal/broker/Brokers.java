package io.cryo.internal.broker;

import io.cryo.internal.broker.memory.MemoryBroker;
import io.cryo.internal.broker.redis.RedisBroker;
import io.cryo.internal.broker.redis.RedisSettings;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.runtime.MemoryBudget;
import io.cryo.internal.runtime.Timers;
import java.util.Optional;
import java.util.concurrent.ThreadFactory;

/** Chooses the broker that the settings name. */
public final class Brokers {
    private Brokers() {}

    /** A broker that is not started yet, and that must be closed. */
    public static Broker create(Settings settings, Timers timers, MemoryBudget budget, ThreadFactory threads) {
        Retention retention = Retention.read(settings, budget.limit());
        Optional<RedisSettings> redis = RedisSettings.read(settings);
        if (redis.isEmpty()) {
            return new MemoryBroker(retention, timers, budget);
        }
        try {
            Class.forName("io.lettuce.core.RedisClient", false, Brokers.class.getClassLoader());
        } catch (ClassNotFoundException missing) {
            throw new SettingException("cryo.broker names a Redis server, but its client is not on the class path:"
                    + " add the dependency io.lettuce:lettuce-core, version 7");
        }
        return new RedisBroker(redis.get(), retention, timers, budget, threads);
    }
}
