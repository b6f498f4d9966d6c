package io.cryo.internal.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.util.MemoryBudget;
import io.cryo.support.ManualTime;
import io.cryo.support.RecordingHost;
import io.cryo.support.TestNode;
import io.cryo.topic.Position;
import org.junit.jupiter.api.Test;

/** The broker's contract in memory. */
class MemoryBrokerTest extends BrokerContract {
    @Override
    BrokerNode start(String settings) {
        return new BrokerNode(settings);
    }

    @Test
    void allTopicsTogetherStayWithinTheLimitAndAWatchedOneKeepsItsPosition() {
        MemoryBudget budget = new MemoryBudget(200_000);
        try (BrokerNode listener = start("");
                Broker broker = Brokers.create(
                        TestNode.settings("cryo.history.max-memory=150000"),
                        new ManualTime(),
                        budget,
                        new RecordingHost())) {
            broker.start(listener);
            broker.pubSub().watch(TopicSelector.exact("watched"));
            Position watched = BrokerNode.get(broker.pubSub().publish(Publication.stored("watched", Content.text("x"))))
                    .position();

            for (int i = 0; i < 5000; i++) {
                broker.pubSub()
                        .publish(Publication.stored("filled" + i, Content.text("x"))
                                .withKey("k"));
                broker.history().position("bare" + i);
            }
            assertThat(budget.used()).isBetween(140_000L, 150_000L);
            budget.charge(200_000);
            budget.enforce();

            assertThat(budget.used())
                    .as("the history gives way, down to its share")
                    .isBetween(245_000L, 250_000L);
            assertThat(BrokerNode.get(broker.history().position("watched"))).isEqualTo(watched);
        }
    }
}
