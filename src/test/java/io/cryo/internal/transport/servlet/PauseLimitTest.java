package io.cryo.internal.transport.servlet;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.support.FakeLink;
import io.cryo.support.ManualTime;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

class PauseLimitTest {
    private final ManualTime time = new ManualTime();
    private final PauseLimit limit = new PauseLimit(1, time);

    @Test
    void onlyTheLinkBeyondTheLimitIsGivenUp() {
        Paused within = new Paused();
        within.link.pauseReading();
        Paused beyond = new Paused();

        time.advance(PauseLimit.GRACE.multipliedBy(10));

        assertThat(within.socket.isPaused()).isTrue();
        assertThat(within.ended).isFalse();
        assertThat(beyond.ended).isTrue();
    }

    @Test
    void briefPauseBeyondTheLimitIsHarmless() {
        new Paused();
        Paused beyond = new Paused();
        time.advance(PauseLimit.GRACE.dividedBy(2));

        beyond.link.resumeReading();

        assertThat(time.scheduledCount()).isZero();
        assertThat(beyond.socket.isPaused()).isFalse();
        assertThat(beyond.ended).isFalse();
    }

    @Test
    void linkThatEndsWhilePausedFreesItsPlace() {
        Paused lost = new Paused();
        Paused next = new Paused();
        lost.socket.listener().onClosed(1006, "");
        lost.link.pauseReading();

        time.advance(PauseLimit.GRACE);

        assertThat(next.ended).isFalse();
    }

    private final class Paused implements LinkListener {
        final FakeLink socket = new FakeLink();
        Link link;
        boolean ended;

        Paused() {
            Upgrade.Accepted accepted = limit.apply(new Upgrade.Accepted(null, 1, opened -> {
                link = opened;
                return this;
            }));
            socket.listen(accepted.opener().apply(socket));
            link.pauseReading();
        }

        @Override
        public void onText(String message) {}

        @Override
        public void onBinary(ByteBuffer message) {}

        @Override
        public void onClosed(int code, String reason) {
            ended = true;
        }
    }
}
