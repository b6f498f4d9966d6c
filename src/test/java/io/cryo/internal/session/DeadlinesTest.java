package io.cryo.internal.session;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Delivery;
import io.cryo.Identity;
import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.server.Node;
import io.cryo.internal.transport.Link;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.Timers;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.ManualTime;
import io.cryo.support.RecordingHost;
import io.cryo.support.TestNode;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DeadlinesTest {
    @ParameterizedTest
    @EnumSource(names = {"CRYO_2", "CRYO_3", "CAMP"})
    void theTimerVisitsAnIdleSessionOnlyForItsHeartbeat(Protocol protocol) {
        TestNode node = new TestNode("cryo.keep-alive-interval=20s");
        SessionRegistry sessions = node.node().context().sessions();
        List<FakeCryoClient> clients = Stream.generate(() -> FakeCryoClient.connect(node, protocol))
                .limit(50)
                .toList();
        node.time().advance(ofSeconds(6));
        long afterOpening = sessions.timerVisits();

        node.time().advance(ofMillis(13_900));
        assertThat(sessions.timerVisits()).isEqualTo(afterOpening);

        node.time().advance(ofMillis(100));
        assertThat(sessions.timerVisits()).isEqualTo(afterOpening + clients.size());
        assertThat(clients)
                .allSatisfy(client -> assertThat(client.frames()).hasAtLeastOneElementOfType(Frame.Ping.class));
    }

    @Test
    void aBusySessionIsVisitedAboutOnceForEachAckTimeoutAndNotForEachMessage() {
        TestNode node = new TestNode("cryo.ack-timeout=2s");
        FakeCryoClient client = FakeCryoClient.connect(node, Protocol.CRYO_2);

        for (int i = 0; i < 1000; i++) {
            client.session().sendText("a");
            assertThat(client.nextText()).isEqualTo("a");
            node.time().advance(ofMillis(10));
        }

        assertThat(node.node().context().sessions().timerVisits()).isBetween(4L, 6L);
    }

    @Test
    void eachUnacknowledgedMessageTimesOutAtItsOwnDeadline() {
        TestNode node = new TestNode("cryo.ack-timeout=2s");
        Session session = FakeCryoClient.connect(node, Protocol.CRYO_2).session();
        node.time().advance(ofSeconds(1));
        CompletionStage<Delivery> first = session.sendText("a");
        node.time().advance(ofMillis(700));
        CompletionStage<Delivery> second = session.sendText("b");

        node.time().advance(ofMillis(1300));
        assertThat(first).isCompletedWithValue(Delivery.TIMED_OUT);
        node.time().advance(ofMillis(600));
        assertThat(second).isNotDone();
        node.time().advance(ofMillis(100));
        assertThat(second).isCompletedWithValue(Delivery.TIMED_OUT);
    }

    @Test
    void aRefreshThatShortensTheTokensLifeMovesTheDeadline() {
        TestNode node = new TestNode("");
        Session session = FakeCryoClient.connect(node, Protocol.CRYO_2).session();
        expireAt(session, Instant.MAX);
        node.time().advance(ofSeconds(1));
        expireAt(session, ManualTime.START.plusSeconds(3));

        node.time().advance(ofMillis(1900));
        assertThat(session.isOpen()).isTrue();
        node.time().advance(ofMillis(100));
        assertThat(session.closeCause()).isEqualTo(SessionClosed.Cause.TOKEN_EXPIRED);
    }

    @Test
    void aTokenExpiresAtOnceWhenTheWallClockIsSetPastItsExpiry() {
        ManualTime time = new ManualTime();
        SettableClock clock = new SettableClock(time, new AtomicReference<>(Duration.ZERO));
        Node node = Node.create(TestNode.settings(""), new RecordingHost(), Meters.NONE, clock, time, () -> {});
        node.start();
        Session session = node.context()
                .sessions()
                .open(
                        "id",
                        Protocol.BAYEUX,
                        TestNode.request("/"),
                        admitted(Identity.named("ada"), ManualTime.START.plusSeconds(3600)),
                        opened -> new NoProtocol(),
                        refusal -> {})
                .orElseThrow();
        time.advance(ofSeconds(1));
        assertThat(session.isOpen()).isTrue();

        clock.offset().set(Duration.ofHours(2));
        time.advance(ofMillis(100));

        assertThat(session.closeCause()).isEqualTo(SessionClosed.Cause.TOKEN_EXPIRED);
    }

    @Test
    void anEntryRunsAtItsEarliestRequestUntilItIsStopped() {
        // The nanosecond clock may wrap around at any time.
        long start = Long.MAX_VALUE - 15;
        DeadlineQueue queue = new DeadlineQueue(start);
        List<Long> runs = new ArrayList<>();
        DeadlineQueue.Entry entry = queue.new Entry(now -> runs.add(now - start));
        entry.start();
        queue.runDue(start);
        entry.runAt(start + 30);
        entry.runAt(start + 20);
        entry.runAt(start + 40);
        LongStream.of(10, 19, 20, 50).forEach(elapsed -> queue.runDue(start + elapsed));
        entry.runAt(start + 60);
        entry.stop();
        entry.runSoon();
        queue.runDue(start + 70);

        assertThat(runs).containsExactly(0L, 20L);
    }

    @Test
    void aTaskThatFailsRunsAgain() {
        DeadlineQueue queue = new DeadlineQueue(0);
        queue.new Entry(now -> Integer.parseInt("not a number")).start();
        try (CapturedLog log = new CapturedLog()) {
            queue.runDue(1);
            queue.runDue(2);

            assertThat(log.text()).contains("A session's timer failed");
        }
        assertThat(queue.runs()).isEqualTo(2);
    }

    private static void expireAt(Session session, Instant expiry) {
        assertThat(session.reauthenticate(admitted(session.identity(), expiry))).isTrue();
    }

    private static AuthResult.Admitted admitted(Identity identity, Instant expiry) {
        return new AuthResult.Admitted(identity.withExpiry(expiry), SecretDigest.of("token"), null);
    }

    private record SettableClock(ManualTime time, AtomicReference<Duration> offset) implements Timers {
        @Override
        public long nanos() {
            return time.nanos();
        }

        @Override
        public Instant now() {
            return time.now().plus(offset.get());
        }

        @Override
        public Cancellable after(Duration delay, Runnable task) {
            return time.after(delay, task);
        }

        @Override
        public Cancellable every(Duration period, Runnable task) {
            return time.every(period, task);
        }
    }

    private static final class NoProtocol implements ProtocolHandler {
        @Override
        public void tick(long now) {}

        @Override
        public void onEnd(SessionEnd end) {}

        @Override
        public Optional<Link> inboundLink() {
            return Optional.empty();
        }
    }
}
