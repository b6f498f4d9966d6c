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

class UsersTest {
    @AutoClose
    private final CapturedLog log = new CapturedLog();

    private final Rig rig = new Rig("cryo.auth.revocation-ttl=1h cryo.close-timeout=1s");
    private final User user = rig.topics.user("user-1");

    private int status(String token) {
        return rig.node.status("/cryo?" + Sid.fresh(Protocol.CRYO_2).query(token));
    }

    @Test
    void aMessageReachesEachOfTheUsersSessionsAndNoOther() {
        FakeCryoClient phone = rig.connect("user-1");
        FakeCryoClient laptop = rig.connect("user-1");
        FakeCryoClient other = rig.connect("user-2");

        rig.await(user.send("hello"));

        assertThat(phone.texts()).containsExactly("hello");
        assertThat(laptop.texts()).containsExactly("hello");
        assertThat(other.texts()).isEmpty();
    }

    @Test
    void aKeyMakesARetrySafeAndIsEachUsersOwn() {
        FakeCryoClient client = rig.connect("user-1");
        FakeCryoClient other = rig.connect("user-2");
        Message keyed = Message.text("once").withKey("k");

        user.send(keyed);
        user.send(keyed);
        rig.await(rig.topics.user("user-2").send(keyed));

        assertThat(client.texts()).containsExactly("once");
        assertThat(other.texts()).containsExactly("once");
    }

    @Test
    void disconnectingClosesTheSessionsAfterAFarewellAndLetsTheUserBack() {
        FakeCryoClient client = rig.connect("user-1");
        FakeCryoClient other = rig.connect("user-2");

        user.send("goodbye");
        rig.await(user.disconnect());

        assertThat(client.nextText()).isEqualTo("goodbye");
        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "disconnected"));
        assertThat(other.closed()).isNull();
        assertThat(status("user-1")).isEqualTo(101);
    }

    @Test
    void revokingRefusesOlderAndUndatedTokensForAWhile() {
        String old = "user-1@" + ManualTime.START;
        FakeCryoClient client = rig.connect(old);

        rig.await(user.revokeTokens());

        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "token_revoked"));
        assertThat(status(old)).isEqualTo(401);
        assertThat(status("user-1")).isEqualTo(401);
        assertThat(status("user-1@" + ManualTime.START.plusSeconds(1))).isEqualTo(101);
        assertThat(status("user-2")).isEqualTo(101);
        rig.advance(Duration.ofMinutes(61));
        assertThat(status(old)).isEqualTo(101);
    }

    @Test
    void aNodeThatMissedTheSignalStillRefusesAndClosesOnceItNoticesTheGap() {
        FakeCryoClient client = rig.connect("user-1");
        rig.broker.deaf(true);
        rig.await(user.revokeTokens());
        assertThat(status("user-1")).isEqualTo(401);
        rig.advance(Duration.ofMinutes(6));
        assertThat(client.closed()).isNull();

        rig.broker.cut();
        rig.broker.mend();
        rig.run();
        rig.broker.cut();
        rig.advance(Duration.ofSeconds(3));
        rig.broker.mend();
        rig.advance(Duration.ofSeconds(1));

        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "token_revoked"));
    }

    @Test
    void lostMessagesAreAGapAndCannotCrowdOutADisconnect() {
        FakeCryoClient leaver = rig.connect("user-2");
        FakeCryoClient client = rig.connect("user-1");
        rig.broker.deaf(true);
        rig.topics.user("user-2").disconnect();
        user.send("lost");
        for (int i = 0; i < 100; i++) {
            rig.topics.user("user-3").send("more");
        }
        rig.broker.cut();
        rig.broker.deaf(false);
        rig.broker.mend();

        assertThat(client.next(Frame.ErrorText.class).text()).isEqualTo("topic_gap:");
        assertThat(leaver.closed()).isEqualTo(new FakeLink.Closed(4000, "disconnected"));
    }

    @Test
    void anApplicationThatSendsNothingToUsersCausesNoGapNotices() {
        FakeCryoClient client = rig.connect("user-1");

        rig.broker.cut();
        rig.broker.loseEverything();
        rig.broker.mend();

        assertThat(client.frames()).isEmpty();
    }

    @Test
    void aFarewellPassesTheExtensionsBeforeTheClose() {
        rig.node.node().registerExtension(new CryoExtension() {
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
        FakeCryoClient client = rig.connect("user-1");

        user.send("goodbye");
        user.disconnect();

        assertThat(client.nextText()).isEqualTo("goodbye!");
        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "disconnected"));
    }

    @Test
    void whileTheBrokerIsAwayAUserIsToldToRetry() {
        rig.broker.cut();

        assertThat(status("user-1")).isEqualTo(503);
        assertThat(status("good")).isEqualTo(101);
    }
}
