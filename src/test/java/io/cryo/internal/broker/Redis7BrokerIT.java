package io.cryo.internal.broker;

import io.cryo.support.RedisCluster;
import io.cryo.support.RedisSetup;
import io.cryo.support.TestRedis;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;

/** The broker's contract on the installed Redis, in each way that it is run. */
@Tag("wide")
class Redis7BrokerIT {
    abstract static class OnSetup extends BrokerContract {
        @AutoClose
        private RedisSetup redis;

        abstract RedisSetup startRedis();

        /** Further brokers have prefixes of their own, which the ACL must allow too. */
        @Override
        BrokerNode start(String settings) {
            if (redis == null) {
                redis = startRedis();
                return new BrokerNode("cryo.broker=" + redis.url() + " " + settings);
            }
            String prefix = RandomIds.next();
            redis.servers().forEach(server -> server.run("ACL SETUSER cryo ~" + prefix + ":* &" + prefix + ":*"));
            return new BrokerNode("cryo.broker=" + redis.url() + " cryo.broker.prefix=" + prefix + " " + settings);
        }
    }

    @Nested
    class Alone extends OnSetup {
        @Override
        RedisSetup startRedis() {
            return new RedisSetup.Alone(TestRedis.installed(), "");
        }
    }

    @Nested
    class UnderTheDocumentedAcl extends OnSetup {
        @Override
        RedisSetup startRedis() {
            return RedisSetup.Alone.underDocumentedAcl();
        }
    }

    @Nested
    class BehindSentinel extends OnSetup {
        @Override
        RedisSetup startRedis() {
            return new RedisSetup.Sentinel();
        }
    }

    @Nested
    class InAClusterWithoutPsubscribe extends OnSetup {
        @Override
        RedisSetup startRedis() {
            return new RedisCluster("-psubscribe");
        }
    }
}
