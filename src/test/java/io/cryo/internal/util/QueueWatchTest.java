package io.cryo.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class QueueWatchTest {
    private final PoolSizer watch = new PoolSizer(1);

    @Test
    void tasksThatStartWithinATickNeedNoHelper() {
        assertThat(watch.helpersNeeded(0, 50, 1)).isZero();
        assertThat(watch.helpersNeeded(100, 50, 1)).isZero();
        assertThat(watch.nanosToNextLook()).isEqualTo(PoolSizer.TICK_NANOS);
    }

    @Test
    void aFlowingBacklogGetsOneHelperATickUpToAFew() {
        watch.helpersNeeded(0, 1000, 1);

        assertThat(watch.helpersNeeded(100, 900, 1)).isEqualTo(1);
        assertThat(watch.helpersNeeded(200, 800, 4)).isZero();
    }

    @Test
    void helpersDoubleWhileTheyGetStuckAndStopOnceTasksFlow() {
        watch.helpersNeeded(1, 200, 1);

        assertThat(watch.helpersNeeded(1, 200, 0)).isEqualTo(1);
        assertThat(watch.helpersNeeded(2, 199, 1)).isEqualTo(2);
        assertThat(watch.helpersNeeded(4, 197, 3)).isEqualTo(4);
        assertThat(watch.nanosToNextLook()).isLessThan(PoolSizer.TICK_NANOS);
        assertThat(watch.helpersNeeded(50, 151, 7)).isZero();
    }

    @Test
    void restsOnlyAfterAWhileWithoutTasks() {
        for (int look = 0; look < 100; look++) {
            watch.helpersNeeded(look, 0, 0);
        }
        assertThat(watch.isQuiet()).isFalse();

        for (int look = 0; look < 100; look++) {
            watch.helpersNeeded(100, 0, 0);
        }
        assertThat(watch.isQuiet()).isTrue();
    }
}
