package io.cryo.internal.broker;

import io.cryo.internal.broker.memory.MemoryBroker;
import io.cryo.internal.broker.redis.RedisBroker;
import io.cryo.internal.broker.redis.RedisSettings;
import io.cryo.internal.config.Settings;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import io.cryo.topic.BrokerPassword;
import java.util.Optional;

/** Chooses the broker that the settings name. */
public final class Brokers {
    private static final String PREFIX = "cryo.broker.prefix";
    private static final String WORD = "[A-Za-z0-9._-]{1,64}";

    private Brokers() {}

    /** Creates a broker. The caller starts it, and must close it. */
    public static Broker create(Settings settings, Timers timers, MemoryBudget budget, Host host) {
        Retention retention = Retention.read(settings, budget.limit());
        Optional<RedisSettings> redis = RedisSettings.read(settings, RedisSettings.BROKER);
        if (redis.isEmpty()) {
            String reason = "cryo.broker is memory";
            RedisSettings.notApplicable(settings, RedisSettings.BROKER, reason);
            settings.notApplicable(reason, PREFIX, "cryo.broker.max-value-memory");
            if (!host.components(BrokerPassword.class).isEmpty()) {
                settings.warn("The BrokerPassword bean has no effect: " + reason);
            }
            return new MemoryBroker(retention, timers, budget);
        }
        String prefix = settings.parsed(
                PREFIX,
                "cryo",
                "up to 64 letters, digits, dots, dashes and underscores, which may stand in braces",
                value -> Optional.of(value).filter(word -> word.matches(WORD + "|\\{" + WORD + "}")));
        return new RedisBroker(redis.get(), prefix, retention, timers, budget, host);
    }
}
