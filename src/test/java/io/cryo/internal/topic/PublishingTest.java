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

/** Publishing and subscribing on one node, with their limits and events. */
class PublishingTest {
    public record Order(int id, String item) {}

    private final TopicFixture fixture =
            new TopicFixture("cryo.topics.max-subscriptions=3 cryo.topics.max-message-size=100");
    private final Topic lobby = fixture.topics.get("lobby");

    @Test
    void aSubscribedSessionGetsTextBytesAndObjectsAsPlainMessages() {
        FakeCryoClient client = fixture.connect("good");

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
        FakeCryoClient client = fixture.connect("good");

        assertThat(lobby.subscribe(client.session())).isSameAs(lobby.subscribe(client.session()));
        fixture.publish("lobby", "one");
        assertThat(lobby.unsubscribe(client.session())).isTrue();
        fixture.publish("lobby", "two");

        assertThat(client.texts()).containsExactly("one");
        assertThat(lobby.unsubscribe(client.session())).isFalse();
    }

    @Test
    void aListenerGetsMessagesWithTheirPositionsUntilItIsClosed() {
        List<TopicMessage> heard = new ArrayList<>();
        Subscription subscription = lobby.listen(heard::add);

        Position position = fixture.await(lobby.publish(new Order(7, "tea")));
        subscription.close();
        fixture.publish("lobby", "late");

        assertThat(position.offset()).isEqualTo(1);
        assertThat(heard).singleElement().returns(position, TopicMessage::position);
        assertThat(heard.get(0).message().as(Order.class)).isEqualTo(new Order(7, "tea"));
    }

    @Test
    void anExcludedSessionAloneGoesWithout() {
        Session sender = fixture.session("good");
        RecordingSink own = fixture.subscribe(sender, "lobby");
        RecordingSink other = fixture.subscribe(fixture.session("good"), "lobby");

        fixture.await(lobby.publish(Message.text("hi").except(sender)));

        assertThat(own.take()).isEmpty();
        assertThat(other.take()).containsExactly("hi");
    }

    @Test
    void aRepeatedKeyPublishesOnceAndReturnsTheFirstPosition() {
        RecordingSink seen = fixture.subscribe(fixture.session("good"), "lobby");

        Position first = fixture.await(lobby.publish(Message.text("a").withKey("k")));
        fixture.publish("lobby", "b");

        assertThat(fixture.await(lobby.publish(Message.text("a").withKey("k")))).isEqualTo(first);
        assertThat(seen.take()).containsExactly("a", "b");
        assertThat(fixture.node.host().events(TopicPublished.class)).hasSize(2);
    }

    @Test
    void oneClientsKeyCannotSuppressAnothersMessage() {
        RecordingSink seen = fixture.subscribe(fixture.session("good"), "lobby");
        for (String token : List.of("user-1", "user-2", "good", "good", "user-1")) {
            fixture.hub.publishAuthorized(
                    fixture.session(token),
                    Publication.stored("lobby", Content.text(token)).withKey("1"));
        }
        fixture.await(lobby.publish(Message.text("server").withKey("1")));

        assertThat(seen.take()).containsExactly("user-1", "user-2", "good", "good", "server");
    }

    @Test
    void aBatchKeepsItsOrderAcrossTopics() {
        FakeCryoClient client = fixture.connect("good");
        fixture.topics.get("a").subscribe(client.session());
        fixture.topics.get("b").subscribe(client.session());
        fixture.run();

        List<Position> positions = fixture.await(fixture.topics.publishAll(List.of(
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
                .isThrownBy(() -> fixture.topics.publishAll(batch))
                .withMessageContaining("cryo.topics.max-message-size");
        assertThat(fixture.publish("a").offset()).isZero();
    }

    @Test
    void theSizeLimitPassesAndOneByteMoreIsRefused() {
        Function<Integer, Publication> sized = size -> Publication.stored("a", Content.text("x".repeat(size)));

        assertThat(fixture.await(fixture.hub.publish(sized.apply(100)))
                        .position()
                        .offset())
                .isEqualTo(1);
        assertThat(fixture.failure(fixture.hub.publish(sized.apply(101))).reason())
                .isEqualTo(Reason.LIMIT);
    }

    @Test
    void publishesBeyondThePendingLimitFailUntilTheBrokerAnswers() {
        TopicFixture small = new TopicFixture("cryo.topics.max-pending=1000");
        small.broker.delayAnswers();
        small.topics.get("a").publish("first");

        assertThat(small.failure(small.topics.get("a").publish("second")).reason())
                .isEqualTo(Reason.LIMIT);
        small.broker.answer();
        assertThat(small.publish("a", "third").offset()).isEqualTo(2);
    }

    @Test
    void patternsMatchOneOrMoreSegmentsAndAnExactNameNeverActsAsOne() {
        Session session = fixture.session("good");
        RecordingSink shallow = fixture.subscribe(session, "chat/*");
        RecordingSink deep = fixture.subscribe(session, "chat/**");
        RecordingSink literal =
                new RecordingSink(session, sink -> fixture.hub.subscribe(session, TopicSelector.exact("chat/*"), sink));
        literal.subscription().startDelivery();

        for (String topic : List.of("chat", "chat/1", "chat/1/a", "chatter/1", "chat/*")) {
            fixture.publish(topic, topic);
        }

        assertThat(shallow.take()).containsExactly("chat/1", "chat/*");
        assertThat(deep.take()).containsExactly("chat/1", "chat/1/a", "chat/*");
        assertThat(literal.take()).containsExactly("chat/*");
    }

    @Test
    void theDeepestPatternStillMatchesAndADeeperOneIsRefused() {
        String prefix = "a/".repeat(31);
        RecordingSink seen = fixture.subscribe(fixture.session("good"), prefix + "**");

        fixture.publish("a/".repeat(500), "deep");

        assertThat(seen.take()).containsExactly("deep");
        assertThatIllegalArgumentException().isThrownBy(() -> fixture.topics.matching(prefix + "a/*"));
        assertThatThrownBy(() -> fixture.subscribe(fixture.session("good"), prefix + "a/*"))
                .hasMessageContaining("32 segments");
    }

    @Test
    void overlappingSubscriptionsGiveOneCopyIfTheSinkAsks() {
        Session session = fixture.session("good");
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
        fixture.hub.subscribe(session, TopicSelector.parse("**"), once).startDelivery();
        SessionSubscription late = fixture.hub.subscribe(session, TopicSelector.parse("a/b"), once);

        fixture.publish("a/b", "while held");
        late.startDelivery();
        fixture.publish("a/b", "live");

        assertThat(got).containsExactly("while held", "live");
    }

    @Test
    void aMessageIsEncodedOnceForAllSubscribers() {
        AtomicInteger encodings = new AtomicInteger();
        Function<Envelope, Integer> encoder = event -> encodings.incrementAndGet();
        List<Integer> got = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            fixture.hub
                    .subscribe(
                            fixture.session("good"),
                            TopicSelector.exact("a"),
                            (event, receipt) -> got.add(event.encoded(encoder)))
                    .startDelivery();
        }

        fixture.publish("a", "x");

        assertThat(got).hasSize(10).containsOnly(1);
    }

    @Test
    void aSinkThatFailsCostsOnlyItsOwnSession() {
        FakeCryoClient broken = fixture.connect("good");
        fixture.hub
                .subscribe(broken.session(), TopicSelector.exact("a"), (event, receipt) -> {
                    throw new NoClassDefFoundError("a codec");
                })
                .startDelivery();
        List<RecordingSink> others = List.of(
                fixture.subscribe(fixture.session("good"), "a"), fixture.subscribe(fixture.session("good"), "a"));

        try (CapturedLog log = new CapturedLog()) {
            fixture.publish("a", "x");
            assertThat(log.text()).contains("a codec");
        }

        assertThat(others).extracting(RecordingSink::take).containsOnly(List.of("x"));
        assertThat(broken.closed().reason()).isEqualTo("too slow: messages were missed");
    }

    @Test
    void aSessionHasALimitOfSubscriptions() {
        Session session = fixture.session("good");
        RecordingSink first = fixture.subscribe(session, "a");
        fixture.subscribe(session, "a");
        fixture.subscribe(session, "b");

        assertThatThrownBy(() -> fixture.subscribe(session, "c"))
                .isInstanceOfSatisfying(
                        TopicException.class,
                        failure -> assertThat(failure.reason()).isEqualTo(Reason.LIMIT));
        first.subscription().close();
        assertThat(fixture.subscribe(session, "c").subscription().isClosed()).isFalse();
    }

    @Test
    void eventsFireOnRealChangesAndAtTheSessionsEnd() {
        Session session = fixture.session("good");
        RecordingSink first = fixture.subscribe(session, "a");
        fixture.subscribe(session, "a");
        first.subscription().close();
        fixture.subscribe(session, "b/*").subscription().close();
        Position position = fixture.await(
                        fixture.hub.publishAuthorized(session, Publication.stored("c", Content.text("hi"))))
                .position();
        session.close();
        fixture.run();

        assertThat(fixture.node.host().events(Record.class))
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
        long before = fixture.server.budget().used();
        for (int i = 0; i < 50; i++) {
            Session session = fixture.session("good");
            fixture.subscribe(session, "room/" + i);
            fixture.held(session, "room/*");
            fixture.topics.get("room/" + i).join(session, null);
            fixture.publish("room/" + i, "hello");
            session.close();
        }
        fixture.run();
        assertThat(fixture.broker.watched()).isEmpty();
        assertThat(fixture.server.budget().used()).isGreaterThan(before);

        fixture.advance(Duration.ofMinutes(61));

        assertThat(fixture.server.budget().used()).isEqualTo(before);
        assertThat(fixture.hub.context().subscriptions.sum()).isZero();
    }

    @Test
    void subscribingASessionThatHasEndedLeavesNothingBehind() {
        Session session = fixture.session("good");
        session.close();
        fixture.run();

        assertThat(fixture.failure(lobby.subscribe(session).ready()).reason()).isEqualTo(Reason.UNAVAILABLE);
        assertThat(fixture.broker.watched()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a\nb", "a\0", "\u001fuser", "half \ud83d"})
    void badNamesAreRefused(String name) {
        assertThatIllegalArgumentException().isThrownBy(() -> fixture.topics.get(name));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "{", "1 2", "{\"a\":1}}", "1,\"injected\":true", "[1,]", "nul"})
    void textThatIsNotOneJsonValueIsRefusedAsJson(String json) {
        assertThatIllegalArgumentException().isThrownBy(() -> Message.json(json));
    }
}
