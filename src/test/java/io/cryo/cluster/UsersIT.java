package io.cryo.cluster;

import static io.cryo.cluster.TwoNodeCluster.get;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.EmbeddedServer;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.Protocol;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.support.TestRedis;
import io.cryo.topic.Topics;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Tests the operations on a user's sessions across the nodes of a cluster. */
class UsersIT {
    private static final IdentityValidator NAMES = (token, request) -> Optional.of(Identity.named(token));

    private static EmbeddedServer start(TestRedis redis) {
        return EmbeddedServer.builder()
                .port(0)
                .component(NAMES)
                .setting("cryo.broker", redis.url())
                .start();
    }

    private static RawCryoClient connect(EmbeddedServer server, String user) {
        RawCryoClient client = RawCryoClient.connect(server.uri().toString(), Sid.fresh(Protocol.CRYO_2), user);
        TwoNodeCluster.eventually(
                "the session", () -> !server.server().sessionsOf(user).isEmpty());
        return client;
    }

    private static int status(EmbeddedServer server, String user) {
        return RawCryoClient.status(
                server.uri() + "?" + Sid.fresh(Protocol.CRYO_2).query(user));
    }

    @Test
    void oneNodeReachesDisconnectsAndRevokesTheUsersOfAnother() {
        try (TestRedis redis = new TestRedis();
                EmbeddedServer here = start(redis)) {
            Topics topics = here.server().service(Topics.class);
            get(topics.user("user-3").revokeTokens());
            try (EmbeddedServer there = start(redis);
                    RawCryoClient first = connect(there, "user-1");
                    RawCryoClient second = connect(there, "user-2")) {
                topics.user("user-1").send("hello");
                assertThat(first.nextText()).isEqualTo("hello");

                topics.user("user-1").disconnect();
                topics.user("user-2").revokeTokens();

                assertThat(first.awaitClose().reason()).isEqualTo("disconnected");
                assertThat(second.awaitClose().reason()).isEqualTo("token_revoked");
                assertThat(status(there, "user-1")).isEqualTo(101);
                assertThat(status(there, "user-2")).isEqualTo(401);
                assertThat(status(there, "user-3"))
                        .as("revoked before this node started")
                        .isEqualTo(401);
            }
        }
    }
}
