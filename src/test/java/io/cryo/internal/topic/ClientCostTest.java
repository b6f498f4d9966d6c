package io.cryo.internal.topic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.cryo.TextReceived;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.cluster.KeyValueStore;
import io.cryo.internal.cluster.KeyValueStores;
import io.cryo.internal.session.Session;
import io.cryo.support.FakeCryoClient;
import io.cryo.topic.Position;
import io.cryo.topic.Topic;
import io.cryo.topic.TopicException;
import io.cryo.topic.TopicException.Reason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What one client can make a node hold or do, and what is left for a bystander. */
class ClientCostTest {
    private static final String SMALL = "cryo.limits.memory=1MiB cryo.max-message-size=100KiB";

    static Stream<BiConsumer<Topic, TextReceived>> brokerCalls() {
        return Stream.of(
                (topic, event) -> topic.publish(event.text()),
                (topic, event) -> topic.subscribe(event.session()).close(),
                (topic, event) -> topic.join(event.session(), null),
                (topic, event) -> topic.members(),
                (topic, event) -> topic.position());
    }

    @ParameterizedTest
    @MethodSource("brokerCalls")
    void aClientThatOutrunsTheBrokerIsSlowedAndLosesNothing(BiConsumer<Topic, TextReceived> call) {
        TopicFixture fixture = new TopicFixture("");
        List<String> handled = new ArrayList<>();
        fixture.node.host().observe(TextReceived.class, event -> {
            handled.add(event.text());
            call.accept(fixture.topics.get(event.text()), event);
        });
        List<FakeCryoClient> greedy = List.of(fixture.connect("good"), fixture.connect("good"));
        FakeCryoClient bystander = fixture.connect("good");
        List<String> texts = IntStream.range(0, 400).mapToObj(String::valueOf).toList();
        fixture.broker.delayAnswers();

        texts.forEach(text -> greedy.get(Integer.parseInt(text) / 200).sendText(text));
        bystander.sendText("bystander");
        fixture.run();

        assertThat(handled).hasSizeLessThan(25).contains("bystander");
        fixture.broker.answer();
        fixture.run();
        assertThat(handled)
                .hasSize(401)
                .containsSubsequence(texts.subList(0, 200))
                .containsSubsequence(texts.subList(200, 400));
    }

    @ParameterizedTest
    @CsvSource({"true, 33, true", "true, 100, false", "false, 33, false"})
    void aFloodPausesOnlyWhileOthersMakeCalls(boolean withBystander, int share, boolean pauses) {
        TopicFixture fixture = new TopicFixture("cryo.topics.flood-share=" + share);
        List<String> handled = new ArrayList<>();
        fixture.node.host().observe(TextReceived.class, event -> {
            handled.add(event.text());
            fixture.topics.get("flood").publish("x");
        });
        FakeCryoClient greedy = fixture.connect("good");
        fixture.broker.delayAnswers();
        IntStream.range(0, 3000).forEach(i -> greedy.sendText("x"));

        // The broker answers every 20 ms, so without a pause each step brings one turn.
        int stepsWithoutProgress = 0;
        for (int step = 0; step < 60; step++) {
            int before = handled.size();
            if (withBystander) {
                fixture.topics.get("other").publish("x");
            }
            fixture.broker.answer();
            fixture.broker.delayAnswers();
            fixture.advance(Duration.ofMillis(20));
            stepsWithoutProgress += step >= 30 && handled.size() == before ? 1 : 0;
        }

        assertThat(stepsWithoutProgress).isBetween(pauses ? 5 : 0, pauses ? 25 : 0);
    }

    @Test
    void refusedCallsTakeTurnsToo() {
        TopicFixture fixture = new TopicFixture("");
        List<String> handled = new ArrayList<>();
        fixture.node.host().observe(TextReceived.class, event -> {
            handled.add(event.text());
            fixture.hub.publishAsClient((Session) event.session(), Publication.stored("denied", Content.text("")));
        });
        Session greedy = fixture.session("good");
        Session bystander = fixture.session("good");

        IntStream.range(0, 200).forEach(i -> greedy.submit(() -> greedy.deliverText("greedy")));
        bystander.submit(() -> bystander.deliverText("bystander"));
        fixture.run();

        assertThat(handled).hasSize(201);
        assertThat(handled.indexOf("bystander")).isLessThan(10);
    }

    @Test
    void subscriptionsAreChargedRefusedInTimeAndLeaveRoomForABystander() {
        TopicFixture fixture = new TopicFixture(SMALL);
        long before = fixture.server.budget().used();
        Session greedy = fixture.session("good");

        TopicException refusal = catchThrowableOfType(
                TopicException.class,
                () -> IntStream.range(0, 1000).forEach(i -> fixture.subscribe(greedy, i + "x".repeat(1000) + "/*")));

        assertThat(refusal).hasMessageContaining("no room").returns(Reason.LIMIT, TopicException::reason);
        assertThat(fixture.server.budget().used()).isBetween(300_000L, 400_000L);
        Session bystander = fixture.session("good");
        RecordingSink seen = fixture.subscribe(bystander, "a/*");
        List.of(greedy, bystander)
                .forEach(session -> assertThat(session.isOpen()).isTrue());
        greedy.close();
        seen.subscription().close();
        fixture.advance(Duration.ofSeconds(5));
        assertThat(fixture.server.budget().used()).isEqualTo(before);
    }

    @Test
    void presenceEntriesLeaveRoomForABystander() {
        TopicFixture fixture = new TopicFixture(SMALL);
        Session greedy = fixture.session("good");

        IntStream.range(0, 1000).forEach(i -> fixture.topics.get("room" + i).join(greedy, null));

        assertThat(fixture.failure(fixture.topics.get("last").join(greedy, null))
                        .reason())
                .isEqualTo(Reason.LIMIT);
        fixture.await(fixture.topics.get("last").join(fixture.session("good"), null));
    }

    @Test
    void valuesOnTheirWayToASlowBrokerAreBounded() {
        TopicFixture fixture = new TopicFixture(SMALL);
        KeyValueStore store = fixture.server.service(KeyValueStores.class).open("test");
        fixture.broker.delayAnswers();

        List<CompletionStage<Void>> puts = Stream.generate(
                        () -> store.put("k", "x".repeat(20_000), Duration.ofMinutes(1)))
                .limit(10)
                .toList();
        CompletionStage<Void> small = store.put("small", "x", Duration.ofMinutes(1));
        fixture.broker.answer();

        fixture.await(puts.get(0));
        assertThat(fixture.failure(puts.get(9)).reason()).isEqualTo(Reason.LIMIT);
        fixture.await(small);
    }

    @Test
    void theApplicationCanReplaceASubscriptionAtTheLimit() {
        TopicFixture fixture = new TopicFixture("cryo.topics.max-subscriptions=1");
        FakeCryoClient client = fixture.connect("good");
        Position start = fixture.publish("a");
        fixture.publish("a", "earlier");
        fixture.await(fixture.topics.get("a").subscribe(client.session()).ready());

        fixture.await(fixture.topics.get("a").subscribe(client.session(), start).ready());

        assertThat(client.nextText()).isEqualTo("earlier");
        assertThat(fixture.hub.subscriptionsOf(client.session())).hasSize(1);
    }
}
