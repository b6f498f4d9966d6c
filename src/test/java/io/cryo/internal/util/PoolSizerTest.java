package io.cryo.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PoolSizerTest {
    private final PoolSizer sizer = new PoolSizer(1);

    @Test
    void tasksThatStartWithinATickNeedNoHelper() {
        assertThat(sizer.workersToAdd(0, 50, 1)).isZero();
        assertThat(sizer.workersToAdd(100, 50, 1)).isZero();
        assertThat(sizer.nanosToNextCheck()).isEqualTo(PoolSizer.TICK_NANOS);
    }

    @Test
    void aFlowingBacklogGetsOneHelperATickUpToAFew() {
        sizer.workersToAdd(0, 1000, 1);

        assertThat(sizer.workersToAdd(100, 900, 1)).isEqualTo(1);
        assertThat(sizer.workersToAdd(200, 800, 4)).isZero();
    }

    @Test
    void helpersDoubleWhileTheyGetStuckAndStopOnceTasksFlow() {
        sizer.workersToAdd(1, 200, 1);

        assertThat(sizer.workersToAdd(1, 200, 0)).isEqualTo(1);
        assertThat(sizer.workersToAdd(2, 199, 1)).isEqualTo(2);
        assertThat(sizer.workersToAdd(4, 197, 3)).isEqualTo(4);
        assertThat(sizer.nanosToNextCheck()).isLessThan(PoolSizer.TICK_NANOS);
        assertThat(sizer.workersToAdd(50, 151, 7)).isZero();
    }

    @Test
    void restsOnlyAfterAWhileWithoutTasks() {
        for (int look = 0; look < 100; look++) {
            sizer.workersToAdd(look, 0, 0);
        }
        assertThat(sizer.isIdle()).isFalse();

        for (int look = 0; look < 100; look++) {
            sizer.workersToAdd(100, 0, 0);
        }
        assertThat(sizer.isIdle()).isTrue();
    }
}
