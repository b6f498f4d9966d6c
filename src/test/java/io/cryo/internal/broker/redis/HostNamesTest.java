package io.cryo.internal.broker.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Host names in Redis URLs and in certificates. */
class HostNamesTest {
    @ParameterizedTest
    @CsvSource({
        "redis://stack_redis:6380, stack_redis, 6380",
        "redis://tasks.stack_redis/, tasks.stack_redis, 6379",
        "redis://:p@project_redis_1:1/2, project_redis_1, 1",
        "rediss://redis-0.redis.ns.svc.cluster.local.:6380, redis-0.redis.ns.svc.cluster.local., 6380",
        "redis://10-1-2-3.ns.pod, 10-1-2-3.ns.pod, 6379",
        "redis://redis.1ns:7000, redis.1ns, 7000",
        "redis://[fd00:10:96::A]:7000, fd00:10:96::A, 7000",
        "redis://[::ffff:10.0.0.1], ::ffff:10.0.0.1, 6379",
        "redis://[fe80::1%25eth0]:7000, fe80::1%eth0, 7000",
        "redis-sentinel://stack_sentinel#main, stack_sentinel, 26379"
    })
    void aHostIsTakenAsContainerPlatformsWriteIt(String url, String host, int port) {
        assertThat(new RedisUrl(url).hosts).containsExactly(new RedisAddress(host, port));
    }

    @Test
    void sentinelsOfEveryFormCanBeMixed() {
        RedisUrl url = new RedisUrl("rediss-sentinel://s_1:1,[::1],s.svc.:3?db=4&sentinelMasterId=my%20master");

        assertThat(url.hosts).map(RedisAddress::toString).containsExactly("s_1:1", "[::1]:26379", "s.svc.:3");
        assertThat(url.sentinelMaster).contains("my master");
        assertThat(url.database).isEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(strings = {"redis://fd00::1:6379", "redis://a,,b", "redis://a:0", "rediss://a?verifyPeer=no"})
    void whatIsAmbiguousIsRefused(String url) {
        assertThatIllegalArgumentException().isThrownBy(() -> new RedisUrl(url));
    }

    @ParameterizedTest
    @CsvSource({
        "stack_redis, STACK_redis., true",
        "*.ns.svc, redis_0.ns.svc., true",
        "*.ns.svc, a.b.ns.svc, false",
        "*.ns.svc, ns.svc, false",
        "*.svc, ns.svc, false",
        "stack_redis, stack_redis2, false",
        "10.0.0.1, 10.0.0.1, false",
        "*.0.0.1, 10.0.0.1, false"
    })
    void aCertificateMustNameTheHost(String certified, String host, boolean matches) {
        assertThat(HostNameTrust.matches(certified, host)).isEqualTo(matches);
    }
}
