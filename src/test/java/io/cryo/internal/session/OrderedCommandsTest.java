package io.cryo.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Protocol;
import io.cryo.SessionClosed;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the order of commands around an asynchronous step, and what a failure does to the later ones. */
class OrderedCommandsTest {
    private final TestNode node = new TestNode("");
    private final Session session =
            FakeCryoClient.connect(node, Protocol.CRYO_2).session();
    private final OrderedCommands commands = new OrderedCommands(session);
    private final CompletableFuture<Void> slow = new CompletableFuture<>();
    private final List<String> started = new ArrayList<>();

    private boolean receive(String name, int bytes, CompletionStage<?> result) {
        boolean accepted = commands.receive(bytes, () -> {
            started.add(name);
            return result;
        });
        node.time().run();
        return accepted;
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void laterCommandsWaitUntilTheStageCompletesOrFails(boolean fails) {
        CompletableFuture<Void> second = new CompletableFuture<>();
        receive("a", 1, slow);
        receive("b", 1, second);
        receive("c", 1, OrderedCommands.DONE);
        assertThat(started).containsExactly("a");

        if (fails) {
            slow.completeExceptionally(new IllegalStateException("the broker is unavailable"));
        } else {
            slow.complete(null);
        }
        node.time().run();
        assertThat(started).containsExactly("a", "b");

        second.complete(null);
        receive("d", 1, OrderedCommands.DONE);
        assertThat(started).containsExactly("a", "b", "c", "d");
        assertThat(session.isOpen()).isTrue();
    }

    @Test
    void waitingCommandsPauseReadingUntilTheyStart() {
        receive("a", 1, slow);
        receive("b", (int) node.node().context().sessions().settings().maxUnhandledBytes(), OrderedCommands.DONE);
        assertThat(session.readWindow().isPaused()).isTrue();

        slow.complete(null);
        node.time().run();

        assertThat(session.readWindow().isPaused()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCommandThatThrowsClosesTheSessionAndLosesNoLaterCommand(boolean withError) {
        session.onEnd(commands::drain);
        receive("a", 1, slow);
        commands.submit(() -> {
            if (withError) {
                throw new AssertionError("a bug");
            }
            throw new IllegalStateException("a bug");
        });
        receive("b", 1, OrderedCommands.DONE);

        try (CapturedLog log = new CapturedLog()) {
            slow.complete(null);
            node.time().run();

            assertThat(log.text()).contains("Could not handle a command", session.id(), "a bug");
        }
        assertThat(session.closeCause()).isEqualTo(SessionClosed.Cause.SERVER_FAULT);
        assertThat(started).containsExactly("a", "b");
    }

    @Test
    void theEndStartsWhatStillWaitsAndRefusesTheRest() {
        session.onEnd(commands::drain);
        receive("a", 1, slow);
        receive("b", 1, new CompletableFuture<>());
        receive("c", 1, OrderedCommands.DONE);

        session.close(SessionEnd.LOST);

        assertThat(receive("d", 1, OrderedCommands.DONE)).isFalse();
        assertThat(started).containsExactly("a", "b", "c");
    }
}
