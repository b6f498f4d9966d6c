package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.json;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.cable.StreamNames;
import io.cryo.support.NodeProcess;
import io.cryo.support.Ruby;
import io.cryo.support.TestRedis;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Tests the {@code rails} adapter with the real gem {@code actioncable} as publisher, and a reader that crashes. */
@Tag("wide")
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RailsPublisherIT {
    @Test
    void broadcastsAndRemoteDisconnectsArriveUnderTheNamesThatWeCompute() throws Exception {
        try (TestRedis redis = new TestRedis();
                RedisNode node = new RedisNode(redis.url(), "rails", "cryo.cable.rails-channel-prefix", "blog")) {
            String post = StreamNames.globalId("my-blog", "Admin::Post", "a b*~é");
            List<String> heard = node.listen(StreamNames.forChannel("Admin::HTMLCommentsChannel", post, "new"));
            Stream<String> events =
                    node.events(json("{'tenant':'acme','post':'gid://my-blog/Admin::Post/7'}"), "other");

            Ruby.run(Path.of("src/test/ruby/publisher.rb"), redis.url());

            RedisNode.awaitLast(heard, "<p>{}</p>");
            assertThat(heard).containsExactly(json("{'text':'é'}"), "<p>{}</p>");
            assertThat(events).contains(json("data: {'type':'disconnect','reason':'remote','reconnect':true}"));
        }
    }

    @Test
    void anotherNodeTakesOverFromAReaderThatIsKilled() {
        try (TestRedis redis = new TestRedis();
                NodeProcess doomed = new NodeProcess(
                                "cryo.auth.tokens=good",
                                "cryo.broker=" + redis.url(),
                                "cryo.cable.broadcast-adapters=rails")
                        .awaitListening();
                RedisNode heir = new RedisNode(redis.url(), "rails")) {
            List<String> heard = heir.listen("a");
            redis.call(commands -> commands.publish("a", "1"));
            RedisNode.awaitLast(heard, "1");

            doomed.kill();
            RedisNode.awaitLast(heard, RedisNode.GAP);
            redis.call(commands -> commands.publish("a", "2"));
            RedisNode.awaitLast(heard, "2");

            assertThat(heard).containsExactly("1", RedisNode.GAP, "2");
        }
    }
}
