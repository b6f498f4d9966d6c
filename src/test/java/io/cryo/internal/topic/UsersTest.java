package io.cryo.internal.topic;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.support.CapturedLog;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.FakeLink;
import io.cryo.support.ManualTime;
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

        assertThat(client.closed()).isEqualTo(new FakeLink.Closed(4000, "token_revoked"));
    }

    @Test
    void whileTheBrokerIsAwayAUserIsToldToRetry() {
        rig.broker.cut();

        assertThat(status("user-1")).isEqualTo(503);
        assertThat(status("good")).isEqualTo(101);
    }
}
