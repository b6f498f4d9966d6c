package io.cryo.internal.topic;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.session.Session;
import io.cryo.topic.Member;
import io.cryo.topic.Topic;
import io.cryo.topic.TopicException.Reason;
import io.cryo.topic.TopicListener;
import io.cryo.topic.TopicMessage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Joining, leaving, leases and the grace period. */
class PresenceTest {
    private final TopicFixture fixture = new TopicFixture("cryo.topics.max-subscriptions=2");
    private final Topic room = fixture.topics.get("room");
    private final RecordingSink watcher = fixture.subscribe(fixture.session("good"), "room");

    private Session joined(String token) {
        Session session = fixture.session(token);
        fixture.await(room.join(session, null));
        return session;
    }

    @Test
    void aUserIsCountedOnceOverAllConnections() {
        Session first = joined("user-1");
        Session second = fixture.session("user-1");
        room.join(second, Map.of("status", "away"));

        assertThat(fixture.await(room.members())).containsExactly(new Member("user-1", "{\"status\":\"away\"}"));
        fixture.await(room.leave(first));
        assertThat(watcher.take()).containsExactly("+user-1");
        fixture.await(room.leave(second));
        assertThat(watcher.take()).containsExactly("-user-1");
    }

    @Test
    void aReconnectWithinTheGracePeriodCausesNoEvent() {
        joined("user-1").close();
        fixture.advance(Duration.ofSeconds(14));
        Session back = joined("user-1");
        fixture.advance(Duration.ofMinutes(10));
        assertThat(watcher.take()).containsExactly("+user-1");

        back.close();
        fixture.advance(Duration.ofSeconds(14));
        assertThat(watcher.take()).isEmpty();
        fixture.advance(Duration.ofSeconds(2));
        assertThat(watcher.take()).containsExactly("-user-1");
    }

    @Test
    void theLastUnsubscribeLeavesAtOnceButTheSessionsEndDoesNot() {
        Session leaver = joined("user-1");
        Session dropped = joined("user-2");
        fixture.subscribe(dropped, "room");
        RecordingSink one = fixture.subscribe(leaver, "room");
        RecordingSink two = fixture.subscribe(leaver, "room");

        one.subscription().close();
        dropped.close();
        fixture.run();
        assertThat(watcher.take()).containsExactly("+user-1", "+user-2");
        two.subscription().close();
        fixture.run();
        assertThat(watcher.take()).containsExactly("-user-1");
    }

    @Test
    void unnamedSessionsAreMembersOfTheirOwnWithoutShowingTheirIds() {
        List<String> sessionIds = List.of(joined("good").id(), joined("good").id());

        assertThat(fixture.await(room.members()))
                .extracting(Member::id)
                .hasSize(2)
                .doesNotContainAnyElementsOf(sessionIds);
    }

    @Test
    void aUserWhoseNameIsUnfitForAnIdIsStillOneMember() {
        String name = "user-" + "x".repeat(2000);
        joined(name);
        joined(name);

        assertThat(fixture.await(room.members())).hasSize(1);
    }

    @Test
    void aSessionHasOneIdInATopicAndLimitsOnInfoAndTopics() {
        Session session = joined("user-1");
        Presence presence = fixture.hub.presence();

        assertThat(fixture.failure(presence.join(session, "room", "other", "null"))
                        .reason())
                .isEqualTo(Reason.DENIED);
        assertThat(fixture.failure(room.join(session, "x".repeat(8192))).reason())
                .isEqualTo(Reason.LIMIT);
        fixture.await(presence.join(session, "second", "other", "null"));
        assertThat(fixture.failure(presence.join(session, "third", "other", "null"))
                        .reason())
                .isEqualTo(Reason.LIMIT);
    }

    @Test
    void aNodesPresenceEntriesAreBoundedThoughTheirSessionsComeAndGo() {
        TopicFixture small = new TopicFixture("cryo.limits.memory=160000 cryo.max-message-size=1000");
        String info = "x".repeat(8000);
        for (int i = 0; i < 2; i++) {
            Session session = small.session("good");
            small.await(small.topics.get("room").join(session, info));
            session.close();
        }
        Session late = small.session("good");

        assertThat(small.server.budget().used()).isGreaterThan(32_000);
        assertThat(small.failure(small.topics.get("room").join(late, info)).reason())
                .isEqualTo(Reason.LIMIT);
        small.advance(Duration.ofSeconds(20));
        small.await(small.topics.get("room").join(late, info));
        assertThat(small.await(small.topics.get("room").members())).hasSize(1);
    }

    @Test
    void aStoreThatRestartedEmptyGetsItsMembersBackWithoutPresenceEvents() {
        joined("user-1");
        watcher.take();

        fixture.broker.disconnect();
        fixture.broker.loseEverything();
        fixture.broker.reconnect();

        assertThat(fixture.await(room.members())).extracting(Member::id).containsExactly("user-1");
        assertThat(watcher.take()).containsExactly(RecordingSink.GAP);
    }

    @Test
    void aListenerHearsAJoinThatFollowsItsSubscriptionAtOnce() {
        Topic fresh = fixture.topics.get("fresh");
        Session session = fixture.session("user-1");
        List<Object> heard = new ArrayList<>();

        fresh.listen(new TopicListener() {
            @Override
            public void onMessage(TopicMessage message) {}

            @Override
            public void onJoin(String topic, Member member) {
                heard.add(member.info(Integer.class).orElseThrow());
            }

            @Override
            public void onLeave(String topic, String memberId) {
                heard.add(memberId);
            }
        });
        fresh.join(session, 7);
        fixture.await(fresh.leave(session));

        assertThat(heard).containsExactly(7, "user-1");
    }
}
