package io.cryo.internal.broker;

import io.cryo.support.TestRedis;
import org.junit.jupiter.api.AutoClose;

/** The broker's contract on the Redis 6.2 that the build brings. */
class RedisBrokerIT extends BrokerContract {
    @AutoClose
    private final TestRedis redis = new TestRedis();

    @Override
    BrokerNode start(String settings) {
        return new BrokerNode(
                "cryo.broker=" + redis.url() + " cryo.broker.prefix=" + RandomIds.next() + " " + settings);
    }
}
