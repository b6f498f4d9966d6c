package io.cryo.internal.cable;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.cable.StreamNames;
import io.cryo.support.TestNode;
import io.cryo.topic.Topics;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests the names of model streams. The expected names are those that Rails 6.1 gives. */
class StreamNamesTest {
    @CableChannel("Chat::RoomChannel")
    public static class Room {
        @OnSubscribe
        void follow(CableSubscription subscription, int id) {
            subscription.streamFor(StreamNames.globalId("my-blog", "Room", id));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "CommentsChannel, comments:1:new",
        "Admin::HTMLPage2Channel, admin:html_page2:1:new",
        "Board, board:1:new"
    })
    void aChannelsNameIsSpeltInSnakeCase(String channel, String stream) {
        assertThat(StreamNames.forChannel(channel, List.of(1, "new"))).isEqualTo(stream);
    }

    @Test
    void streamForFollowsWhatBroadcastToNames() {
        TestNode node = new TestNode("cryo.cable.enabled=true", new Room());
        FakeCableClient client = FakeCableClient.connect(node).subscribed("{'channel':'Chat::RoomChannel','id':1}");

        node.node()
                .service(Topics.class)
                .get("chat:room:Z2lkOi8vbXktYmxvZy9Sb29tLzE")
                .publish("hi");

        assertThat(client.summaries()).containsExactly("hi");
    }
}
