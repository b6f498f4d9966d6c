package io.cryo.internal.topic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeCryoClient;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.cryo.topic.Subscription;
import io.cryo.topic.Topic;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicException.Reason;
import io.cryo.topic.TopicMessage;
import io.cryo.topic.TopicPublished;
import io.cryo.topic.TopicSubscribed;
import io.cryo.topic.TopicUnsubscribed;
import io.cryo.topic.Topics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PublishingTest {
    public record Order(int id, String item) {}

    private final Rig rig = new Rig("cryo.topics.max-subscriptions=3 cryo.topics.max-message-size=100");
    private final Topic lobby = rig.topics.get("lobby");

    @Test
    void aSubscribedSessionGetsTextBytesAndObjectsAsPlainMessages() {
        FakeCryoClient client = rig.connect("good");

        lobby.subscribe(client.session());
        lobby.publish("hello");
        lobby.publish(new byte[] {0, -1});
        lobby.publish(new Order(7, "tea"));

        assertThat(client.nextText()).isEqualTo("hello");
        assertThat(client.nextMessage())
                .matches(payload -> !payload.isText())
                .returns(new byte[] {0, -1}, payload -> payload.bytes());
        assertThat(client.nextText()).isEqualTo("{\"id\":7,\"item\":\"tea\"}");
    }

    @Test
    void subscribingTwiceDeliversOnceAndUnsubscribingStopsIt() {
        FakeCryoClient client = rig.connect("good");

        assertThat(lobby.subscribe(client.session())).isSameAs(lobby.subscribe(client.session()));
        rig.publish("lobby", "one");
        assertThat(lobby.unsubscribe(client.session())).isTrue();
        rig.publish("lobby", "two");

        assertThat(client.texts()).containsExactly("one");
        assertThat(lobby.unsubscribe(client.session())).isFalse();
    }

    @Test
    void aListenerGetsMessagesWithTheirPositionsUntilItIsClosed() {
        List<TopicMessage> heard = new ArrayList<>();
        Subscription subscription = lobby.listen(heard::add);

        Position position = rig.await(lobby.publish(new Order(7, "tea")));
        subscription.close();
        rig.publish("lobby", "late");

        assertThat(position.offset()).isEqualTo(1);
        assertThat(heard).singleElement().returns(position, TopicMessage::position);
        assertThat(heard.get(0).message().as(Order.class)).isEqualTo(new Order(7, "tea"));
    }

    @Test
    void anExcludedSessionAloneGoesWithout() {
        Session sender = rig.session("good");
        Seen own = rig.subscribe(sender, "lobby");
        Seen other = rig.subscribe(rig.session("good"), "lobby");

        rig.await(lobby.publish(Message.text("hi").except(sender)));

        assertThat(own.take()).isEmpty();
        assertThat(other.take()).containsExactly("hi");
    }

    @Test
    void aRepeatedKeyPublishesOnceAndReturnsTheFirstPosition() {
        Seen seen = rig.subscribe(rig.session("good"), "lobby");

        Position first = rig.await(lobby.publish(Message.text("a").withKey("k")));
        rig.publish("lobby", "b");

        assertThat(rig.await(lobby.publish(Message.text("a").withKey("k")))).isEqualTo(first);
        assertThat(seen.take()).containsExactly("a", "b");
        assertThat(rig.node.host().events(TopicPublished.class)).hasSize(2);
    }

    @Test
    void oneClientsKeyCannotSuppressAnothersMessage() {
        Seen seen = rig.subscribe(rig.session("good"), "lobby");
        for (String token : List.of("user-1", "user-2", "good", "good", "user-1")) {
            rig.hub.publishAuthorized(
                    rig.session(token),
                    Publication.stored("lobby", Content.text(token)).withKey("1"));
        }
        rig.await(lobby.publish(Message.text("server").withKey("1")));

        assertThat(seen.take()).containsExactly("user-1", "user-2", "good", "good", "server");
    }

    @Test
    void aBatchKeepsItsOrderAcrossTopics() {
        FakeCryoClient client = rig.connect("good");
        rig.topics.get("a").subscribe(client.session());
        rig.topics.get("b").subscribe(client.session());
        rig.run();

        List<Position> positions = rig.await(rig.topics.publishAll(List.of(
                new Topics.Publication("a", Message.text("1")),
                new Topics.Publication("b", Message.text("2")),
                new Topics.Publication("a", Message.text("3")))));

        assertThat(client.texts()).containsExactly("1", "2", "3");
        assertThat(positions).extracting(Position::offset).containsExactly(1L, 1L, 2L);
    }

    @Test
    void aBatchWithABadEntryPublishesNothing() {
        List<Topics.Publication> batch = List.of(
                new Topics.Publication("a", Message.text("1")),
                new Topics.Publication("a", Message.text("x".repeat(101))));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> rig.topics.publishAll(batch))
                .withMessageContaining("cryo.topics.max-message-size");
        assertThat(rig.publish("a").offset()).isZero();
    }

    @Test
    void theSizeLimitPassesAndOneByteMoreIsRefused() {
        Function<Integer, Publication> sized = size -> Publication.stored("a", Content.text("x".repeat(size)));

        assertThat(rig.await(rig.hub.publish(sized.apply(100))).position().offset())
                .isEqualTo(1);
        assertThat(rig.failure(rig.hub.publish(sized.apply(101))).reason()).isEqualTo(Reason.LIMIT);
    }

    @Test
    void publishesBeyondThePendingLimitFailUntilTheBrokerAnswers() {
        Rig small = new Rig("cryo.topics.max-pending=1000");
        small.broker.delayAnswers();
        small.topics.get("a").publish("first");

        assertThat(small.failure(small.topics.get("a").publish("second")).reason())
                .isEqualTo(Reason.LIMIT);
        small.broker.answer();
        assertThat(small.publish("a", "third").offset()).isEqualTo(2);
    }

    @Test
    void patternsMatchOneOrMoreSegmentsAndAnExactNameNeverActsAsOne() {
        Session session = rig.session("good");
        Seen shallow = rig.subscribe(session, "chat/*");
        Seen deep = rig.subscribe(session, "chat/**");
        Seen literal = new Seen(session, sink -> rig.hub.subscribe(session, TopicSelector.exact("chat/*"), sink));
        literal.subscription().release();

        for (String topic : List.of("chat", "chat/1", "chat/1/a", "chatter/1", "chat/*")) {
            rig.publish(topic, topic);
        }

        assertThat(shallow.take()).containsExactly("chat/1", "chat/*");
        assertThat(deep.take()).containsExactly("chat/1", "chat/1/a", "chat/*");
        assertThat(literal.take()).containsExactly("chat/*");
    }

    @Test
    void theDeepestPatternStillMatchesAndADeeperOneIsRefused() {
        String prefix = "a/".repeat(31);
        Seen seen = rig.subscribe(rig.session("good"), prefix + "**");

        rig.publish("a/".repeat(500), "deep");

        assertThat(seen.take()).containsExactly("deep");
        assertThatIllegalArgumentException().isThrownBy(() -> rig.topics.matching(prefix + "a/*"));
        assertThatThrownBy(() -> rig.subscribe(rig.session("good"), prefix + "a/*"))
                .hasMessageContaining("32 segments");
    }

    @Test
    void overlappingSubscriptionsGiveOneCopyIfTheSinkAsks() {
        Session session = rig.session("good");
        List<String> got = new ArrayList<>();
        SubscriptionSink once = new SubscriptionSink() {
            @Override
            public void deliver(Envelope event, SendCallback receipt) {
                got.add(event.payload().asText());
            }

            @Override
            public boolean oncePerSession() {
                return true;
            }
        };
        rig.hub.subscribe(session, TopicSelector.parse("**"), once).release();
        SessionSubscription late = rig.hub.subscribe(session, TopicSelector.parse("a/b"), once);

        rig.publish("a/b", "while held");
        late.release();
        rig.publish("a/b", "live");

        assertThat(got).containsExactly("while held", "live");
    }

    @Test
    void aMessageIsEncodedOnceForAllSubscribers() {
        AtomicInteger encodings = new AtomicInteger();
        Function<Envelope, Integer> encoder = event -> encodings.incrementAndGet();
        List<Integer> got = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            rig.hub
                    .subscribe(
                            rig.session("good"),
                            TopicSelector.exact("a"),
                            (event, receipt) -> got.add(event.encoded(encoder)))
                    .release();
        }

        rig.publish("a", "x");

        assertThat(got).hasSize(10).containsOnly(1);
    }

    @Test
    void aSinkThatFailsCostsOnlyItsOwnSession() {
        FakeCryoClient broken = rig.connect("good");
        rig.hub
                .subscribe(broken.session(), TopicSelector.exact("a"), (event, receipt) -> {
                    throw new NoClassDefFoundError("a codec");
                })
                .release();
        List<Seen> others = List.of(rig.subscribe(rig.session("good"), "a"), rig.subscribe(rig.session("good"), "a"));

        try (CapturedLog log = new CapturedLog()) {
            rig.publish("a", "x");
            assertThat(log.text()).contains("a codec");
        }

        assertThat(others).extracting(Seen::take).containsOnly(List.of("x"));
        assertThat(broken.closed().reason()).isEqualTo("too slow: messages were missed");
    }

    @Test
    void aSessionHasALimitOfSubscriptions() {
        Session session = rig.session("good");
        Seen first = rig.subscribe(session, "a");
        rig.subscribe(session, "a");
        rig.subscribe(session, "b");

        assertThatThrownBy(() -> rig.subscribe(session, "c"))
                .isInstanceOfSatisfying(
                        TopicException.class,
                        failure -> assertThat(failure.reason()).isEqualTo(Reason.LIMIT));
        first.subscription().close();
        assertThat(rig.subscribe(session, "c").subscription().isClosed()).isFalse();
    }

    @Test
    void eventsFireOnRealChangesAndAtTheSessionsEnd() {
        Session session = rig.session("good");
        Seen first = rig.subscribe(session, "a");
        rig.subscribe(session, "a");
        first.subscription().close();
        rig.subscribe(session, "b/*").subscription().close();
        Position position = rig.await(rig.hub.publishAuthorized(session, Publication.stored("c", Content.text("hi"))))
                .position();
        session.close();
        rig.run();

        assertThat(rig.node.host().events(Record.class))
                .filteredOn(event -> event.getClass().getPackageName().equals("io.cryo.topic"))
                .containsExactly(
                        new TopicSubscribed(session, "a"),
                        new TopicSubscribed(session, "b/*"),
                        new TopicUnsubscribed(session, "b/*"),
                        new TopicPublished("c", Message.text("hi"), position, Optional.of(session)),
                        new TopicUnsubscribed(session, "a"));
    }

    @Test
    void topicsThatNobodyUsesCostNothing() {
        long before = rig.server.budget().used();
        for (int i = 0; i < 50; i++) {
            Session session = rig.session("good");
            rig.subscribe(session, "room/" + i);
            rig.held(session, "room/*");
            rig.topics.get("room/" + i).join(session, null);
            rig.publish("room/" + i, "hello");
            session.close();
        }
        rig.run();
        assertThat(rig.broker.watched()).isEmpty();
        assertThat(rig.server.budget().used()).isGreaterThan(before);

        rig.advance(Duration.ofMinutes(61));

        assertThat(rig.server.budget().used()).isEqualTo(before);
        assertThat(rig.hub.context().subscriptions.sum()).isZero();
    }

    @Test
    void subscribingASessionThatHasEndedLeavesNothingBehind() {
        Session session = rig.session("good");
        session.close();
        rig.run();

        assertThat(rig.failure(lobby.subscribe(session).ready()).reason()).isEqualTo(Reason.UNAVAILABLE);
        assertThat(rig.broker.watched()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a\nb", "a\0", "\u001fuser", "half \ud83d"})
    void badNamesAreRefused(String name) {
        assertThatIllegalArgumentException().isThrownBy(() -> rig.topics.get(name));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "{", "1 2", "{\"a\":1}}", "1,\"injected\":true", "[1,]", "nul"})
    void textThatIsNotOneJsonValueIsRefusedAsJson(String json) {
        assertThatIllegalArgumentException().isThrownBy(() -> Message.json(json));
    }
}
