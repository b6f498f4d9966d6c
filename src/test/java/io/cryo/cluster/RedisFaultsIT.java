package io.cryo.cluster;

import io.cryo.support.RedisSetup;
import io.cryo.support.TestRedis;

/** Runs {@link RedisFaults} on the Redis that the build brings, with the command PSUBSCRIBE disabled. */
class RedisFaultsIT extends RedisFaults {
    @Override
    RedisSetup startRedis() {
        return new RedisSetup.Alone(new TestRedis("rename-command PSUBSCRIBE \"\""), "");
    }
}
