package io.cryo.internal.topic;

import io.cryo.internal.cluster.KeyValueStores;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.cryo.TextReceived;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.cluster.KeyValueStore;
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
        Rig rig = new Rig("");
        List<String> handled = new ArrayList<>();
        rig.node.host().observe(TextReceived.class, event -> {
            handled.add(event.text());
            call.accept(rig.topics.get(event.text()), event);
        });
        List<FakeCryoClient> greedy = List.of(rig.connect("good"), rig.connect("good"));
        FakeCryoClient bystander = rig.connect("good");
        List<String> texts = IntStream.range(0, 400).mapToObj(String::valueOf).toList();
        rig.broker.delayAnswers();

        texts.forEach(text -> greedy.get(Integer.parseInt(text) / 200).sendText(text));
        bystander.sendText("bystander");
        rig.run();

        assertThat(handled).hasSizeLessThan(25).contains("bystander");
        rig.broker.answer();
        rig.run();
        assertThat(handled)
                .hasSize(401)
                .containsSubsequence(texts.subList(0, 200))
                .containsSubsequence(texts.subList(200, 400));
    }

    @ParameterizedTest
    @CsvSource({"true, 33, true", "true, 100, false", "false, 33, false"})
    void aFloodPausesOnlyWhileOthersMakeCalls(boolean withBystander, int share, boolean pauses) {
        Rig rig = new Rig("cryo.topics.flood-share=" + share);
        List<String> handled = new ArrayList<>();
        rig.node.host().observe(TextReceived.class, event -> {
            handled.add(event.text());
            rig.topics.get("flood").publish("x");
        });
        FakeCryoClient greedy = rig.connect("good");
        rig.broker.delayAnswers();
        IntStream.range(0, 3000).forEach(i -> greedy.sendText("x"));

        // The broker answers every 20 ms, so without a pause each step brings one turn.
        int stepsWithoutProgress = 0;
        for (int step = 0; step < 60; step++) {
            int before = handled.size();
            if (withBystander) {
                rig.topics.get("other").publish("x");
            }
            rig.broker.answer();
            rig.broker.delayAnswers();
            rig.advance(Duration.ofMillis(20));
            stepsWithoutProgress += step >= 30 && handled.size() == before ? 1 : 0;
        }

        assertThat(stepsWithoutProgress).isBetween(pauses ? 5 : 0, pauses ? 25 : 0);
    }

    @Test
    void refusedCallsTakeTurnsToo() {
        Rig rig = new Rig("");
        List<String> handled = new ArrayList<>();
        rig.node.host().observe(TextReceived.class, event -> {
            handled.add(event.text());
            rig.hub.publishAsClient((Session) event.session(), Publication.stored("denied", Content.text("")));
        });
        Session greedy = rig.session("good");
        Session bystander = rig.session("good");

        IntStream.range(0, 200).forEach(i -> greedy.submit(() -> greedy.deliverText("greedy")));
        bystander.submit(() -> bystander.deliverText("bystander"));
        rig.run();

        assertThat(handled).hasSize(201);
        assertThat(handled.indexOf("bystander")).isLessThan(10);
    }

    @Test
    void subscriptionsAreChargedRefusedInTimeAndLeaveRoomForABystander() {
        Rig rig = new Rig(SMALL);
        long before = rig.server.budget().used();
        Session greedy = rig.session("good");

        TopicException refusal = catchThrowableOfType(
                TopicException.class,
                () -> IntStream.range(0, 1000).forEach(i -> rig.subscribe(greedy, i + "x".repeat(1000) + "/*")));

        assertThat(refusal).hasMessageContaining("no room").returns(Reason.LIMIT, TopicException::reason);
        assertThat(rig.server.budget().used()).isBetween(300_000L, 400_000L);
        Session bystander = rig.session("good");
        Seen seen = rig.subscribe(bystander, "a/*");
        List.of(greedy, bystander)
                .forEach(session -> assertThat(session.isOpen()).isTrue());
        greedy.close();
        seen.subscription().close();
        rig.advance(Duration.ofSeconds(5));
        assertThat(rig.server.budget().used()).isEqualTo(before);
    }

    @Test
    void seatsLeaveRoomForABystander() {
        Rig rig = new Rig(SMALL);
        Session greedy = rig.session("good");

        IntStream.range(0, 1000).forEach(i -> rig.topics.get("room" + i).join(greedy, null));

        assertThat(rig.failure(rig.topics.get("last").join(greedy, null)).reason())
                .isEqualTo(Reason.LIMIT);
        rig.await(rig.topics.get("last").join(rig.session("good"), null));
    }

    @Test
    void valuesOnTheirWayToASlowBrokerAreBounded() {
        Rig rig = new Rig(SMALL);
        KeyValueStore store = rig.server.service(KeyValueStores.class).open("test");
        rig.broker.delayAnswers();

        List<CompletionStage<Void>> puts = Stream.generate(
                        () -> store.put("k", "x".repeat(20_000), Duration.ofMinutes(1)))
                .limit(10)
                .toList();
        CompletionStage<Void> small = store.put("small", "x", Duration.ofMinutes(1));
        rig.broker.answer();

        rig.await(puts.get(0));
        assertThat(rig.failure(puts.get(9)).reason()).isEqualTo(Reason.LIMIT);
        rig.await(small);
    }

    @Test
    void theApplicationCanReplaceASubscriptionAtTheLimit() {
        Rig rig = new Rig("cryo.topics.max-subscriptions=1");
        FakeCryoClient client = rig.connect("good");
        Position start = rig.publish("a");
        rig.publish("a", "earlier");
        rig.await(rig.topics.get("a").subscribe(client.session()).ready());

        rig.await(rig.topics.get("a").subscribe(client.session(), start).ready());

        assertThat(client.nextText()).isEqualTo("earlier");
        assertThat(rig.hub.subscriptionsOf(client.session())).hasSize(1);
    }
}
