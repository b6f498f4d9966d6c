package io.cryo.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cryo.support.NodeProcess;
import io.cryo.support.Ports;
import io.cryo.support.SelfSigned;
import io.cryo.support.TestRedis;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Nodes reach Redis under the names of Docker and Kubernetes, which a hosts file leads to loopback. */
@Tag("wide")
class HostNamesIT {
    @Test
    void anUnderscoreAndATrailingDotWorkWithTls(@TempDir Path folder) throws IOException {
        SelfSigned own = SelfSigned.create(folder, "stack_redis.svc");
        int port = Ports.free();
        Path hosts = Files.writeString(folder.resolve("hosts"), "127.0.0.1 localhost stack_redis.svc.\n");
        try (TestRedis redis = new TestRedis(
                        "tls-port " + port,
                        "tls-auth-clients no",
                        "tls-cert-file \"" + own.certificate() + "\"",
                        "tls-key-file \"" + own.key() + "\"");
                NodeProcess node = new NodeProcess(
                                NodeMain.class,
                                "jdk.net.hosts.file=" + hosts,
                                "cryo.broker=rediss://stack_redis.svc.:" + port,
                                "cryo.broker.ca=" + own.certificate())
                        .awaitListening()) {
            TwoNodeCluster.eventually(
                    "the link", () -> node.output().contains("Connected to Redis at stack_redis.svc.:"));
            assertThat(redis.run("EXISTS cryo:v1:state")).containsExactly(1L);
        }
    }

    @Test
    void sentinelAndItsMasterCanHaveIpv6Addresses() throws IOException {
        assumeTrue(NetworkInterface.getByInetAddress(InetAddress.getAllByName("::1")[0]) != null, "No IPv6 loopback");
        try (TestRedis redis = new TestRedis("bind 127.0.0.1 ::1");
                TestRedis sentinel =
                        new TestRedis("bind 127.0.0.1 ::1", "sentinel monitor main ::1 " + redis.port() + " 1");
                LiveNode node = new LiveNode("redis-sentinel://[::1]:" + sentinel.port() + "#main")) {
            node.awaitReady();
            assertThat(node.publish("a", "x").offset()).isEqualTo(1);
        }
    }
}
