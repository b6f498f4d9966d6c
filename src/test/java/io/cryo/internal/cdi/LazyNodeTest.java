package io.cryo.internal.cdi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.cryo.internal.config.Settings;
import io.cryo.internal.server.Node;
import io.cryo.internal.util.Meters;
import io.cryo.support.RecordingHost;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Tests how the node is created at its first use, by one thread and outside any lock. */
class LazyNodeTest {
    private static final Duration TIMEOUT = Duration.ofSeconds(60);

    private final AtomicInteger attempts = new AtomicInteger();
    private volatile Runnable whileCreating = () -> {};

    private final LazyNode lazy = new LazyNode(() -> {
        attempts.incrementAndGet();
        whileCreating.run();
        return Node.create(Settings.of(Map.of("cryo.auth.tokens", "token")), new RecordingHost(), Meters.NONE);
    });

    @AfterEach
    void stop() {
        lazy.preventCreation().ifPresent(Node::drainAndShutdown);
    }

    @Test
    void beansAreCreatedOutsideTheMonitorWhileOtherCallersWaitForTheSameNode() {
        CompletableFuture<Node> second = new CompletableFuture<>();
        whileCreating = () -> {
            assertThat(Thread.holdsLock(lazy)).isFalse();
            Thread other = new Thread(() -> second.complete(lazy.started()));
            other.start();
            await().atMost(TIMEOUT).until(() -> other.getState() == Thread.State.WAITING);
        };

        Node first = lazy.get();

        assertThat(second).succeedsWithin(TIMEOUT).isSameAs(first);
        assertThat(attempts).hasValue(1);
    }

    @Test
    void aBeanThatUsesTheServerDuringItsCreationIsToldWhatToDoAndALaterCallTriesAgain() {
        whileCreating = lazy::get;
        assertThatThrownBy(lazy::get).hasMessageContaining("an observer of ServerStarted");
        assertThat(lazy.ifCreated()).isEmpty();

        whileCreating = () -> {};
        assertThat(lazy.started()).isSameAs(lazy.ifCreated().orElseThrow());
    }

    @Test
    void noNodeIsCreatedOnceTheApplicationStops() {
        assertThat(lazy.preventCreation()).isEmpty();

        assertThatThrownBy(lazy::get).hasMessageContaining("is stopping");
        assertThat(attempts).hasValue(0);
    }
}
