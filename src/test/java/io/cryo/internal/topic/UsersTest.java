package io.cryo.internal.topic;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Box;
import io.cryo.CryoExtension;
import io.cryo.CryoSession;
import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.support.CapturedLog;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink;
import io.cryo.support.ManualTime;
import io.cryo.topic.Message;
import io.cryo.topic.User;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Sending to, disconnecting and revoking a user. */
class UsersTest {
    @AutoClose
    private final CapturedLog log = new CapturedLog();

    private final TopicFixture fixture = new TopicFixture("cryo.auth.revocation-ttl=1h cryo.close-timeout=1s");
    private final User user = fixture.topics.user("user-1");

    private int status(String token) {
        return fixture.node.status("/cryo?" + Sid.fresh(Protocol.CRYO_2).query(token));
    }

    @Test
    void aMessageReachesEachOfTheUsersSessionsAndNoOther() {
        FakeCryoClient phone = fixture.connect("user-1");
        FakeCryoClient laptop = fixture.connect("user-1");
        FakeCryoClient other = fixture.connect("user-2");

        fixture.await(user.send("hello"));

        assertThat(phone.texts()).containsExactly("hello");
        assertThat(laptop.texts()).containsExactly("hello");
        assertThat(other.texts()).isEmpty();
    }

    @Test
    void aKeyMakesARetrySafeAndIsEachUsersOwn() {
        FakeCryoClient client = fixture.connect("user-1");
        FakeCryoClient other = fixture.connect("user-2");
        Message keyed = Message.text("once").withKey("k");

        user.send(keyed);
        user.send(keyed);
        fixture.await(fixture.topics.user("user-2").send(keyed));

        assertThat(client.texts()).containsExactly("once");
        assertThat(other.texts()).containsExactly("once");
    }

    @Test
    void disconnectingClosesTheSessionsAfterAFarewellAndLetsTheUserBack() {
        FakeCryoClient client = fixture.connect("user-1");
        FakeCryoClient other = fixture.connect("user-2");

        user.send("goodbye");
        fixture.await(user.disconnect());

        assertThat(client.nextText()).isEqualTo("goodbye");
        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "disconnected"));
        assertThat(other.closed()).isNull();
        assertThat(status("user-1")).isEqualTo(101);
    }

    @Test
    void revokingRefusesOlderAndUndatedTokensForAWhile() {
        String old = "user-1@" + ManualTime.START;
        FakeCryoClient client = fixture.connect(old);

        fixture.await(user.revokeTokens());

        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "token_revoked"));
        assertThat(status(old)).isEqualTo(401);
        assertThat(status("user-1")).isEqualTo(401);
        assertThat(status("user-1@" + ManualTime.START.plusSeconds(1))).isEqualTo(101);
        assertThat(status("user-2")).isEqualTo(101);
        fixture.advance(Duration.ofMinutes(61));
        assertThat(status(old)).isEqualTo(101);
    }

    @Test
    void aNodeThatMissedTheSignalStillRefusesAndClosesOnceItNoticesTheGap() {
        FakeCryoClient client = fixture.connect("user-1");
        fixture.broker.losingEvents(true);
        fixture.await(user.revokeTokens());
        assertThat(status("user-1")).isEqualTo(401);
        fixture.advance(Duration.ofMinutes(6));
        assertThat(client.closed()).isNull();

        fixture.broker.disconnect();
        fixture.broker.reconnect();
        fixture.run();
        fixture.broker.disconnect();
        fixture.advance(Duration.ofSeconds(3));
        fixture.broker.reconnect();
        fixture.advance(Duration.ofSeconds(1));

        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "token_revoked"));
    }

    @Test
    void lostMessagesAreAGapAndCannotCrowdOutADisconnect() {
        FakeCryoClient leaver = fixture.connect("user-2");
        FakeCryoClient client = fixture.connect("user-1");
        fixture.broker.losingEvents(true);
        fixture.topics.user("user-2").disconnect();
        user.send("lost");
        for (int i = 0; i < 100; i++) {
            fixture.topics.user("user-3").send("more");
        }
        fixture.broker.disconnect();
        fixture.broker.losingEvents(false);
        fixture.broker.reconnect();

        assertThat(client.next(Frame.ErrorText.class).text()).isEqualTo("topic_gap:");
        assertThat(leaver.closed()).isEqualTo(new FakeLink.Closed(4000, "disconnected"));
    }

    @Test
    void anApplicationThatSendsNothingToUsersCausesNoGapNotices() {
        FakeCryoClient client = fixture.connect("user-1");

        fixture.broker.disconnect();
        fixture.broker.loseEverything();
        fixture.broker.reconnect();

        assertThat(client.frames()).isEmpty();
    }

    @Test
    void aFarewellPassesTheExtensionsBeforeTheClose() {
        fixture.node.node().registerExtension(new CryoExtension() {
            @Override
            public String name() {
                return "loud";
            }

            @Override
            public boolean beforeSendText(CryoSession session, Box<String> text) {
                text.set(text.get() + "!");
                return true;
            }
        });
        FakeCryoClient client = fixture.connect("user-1");

        user.send("goodbye");
        user.disconnect();

        assertThat(client.nextText()).isEqualTo("goodbye!");
        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "disconnected"));
    }

    @Test
    void whileTheBrokerIsUnavailableAUserIsToldToRetry() {
        fixture.broker.disconnect();

        assertThat(status("user-1")).isEqualTo(503);
        assertThat(status("good")).isEqualTo(101);
    }
}
