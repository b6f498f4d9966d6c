package io.cryo.internal.util;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.support.CapturedLog;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class WorkersTest {
    private final List<Thread> threads = new CopyOnWriteArrayList<>();
    private final ThreadFactory factory = task -> {
        Thread thread = new Thread(task);
        threads.add(thread);
        return thread;
    };

    private static boolean reached(CountDownLatch latch) {
        try {
            return latch.await(30, SECONDS);
        } catch (InterruptedException interrupted) {
            throw new AssertionError(interrupted);
        }
    }

    @Test
    void postponedTasksAreSubmittedInOrderOnceTheWorkHasEndedEvenIfItFails() {
        List<String> order = new ArrayList<>();
        Workers workers = new Workers(factory, 4);
        // A closed pool runs each task as it is submitted, which shows when that happens.
        workers.close();

        assertThatThrownBy(() -> Workers.runThenSubmit(() -> {
                    workers.execute(() -> order.add("first"));
                    workers.execute(() -> order.add("second"));
                    order.add("work");
                    throw new IllegalStateException("failed");
                }))
                .hasMessage("failed");
        workers.execute(() -> order.add("later"));

        assertThat(order).containsExactly("work", "first", "second", "later");
    }

    @Test
    void blockedTasksDoNotKeepLaterOnesFromStarting() {
        CountDownLatch all = new CountDownLatch(200);
        try (Workers workers = new Workers(factory, 200)) {
            for (int i = 0; i < 200; i++) {
                workers.execute(() -> {
                    all.countDown();
                    reached(all);
                });
            }
            assertThat(reached(all)).isTrue();
        }
        assertThat(threads).hasSize(201).noneMatch(Thread::isAlive);
    }

    @Test
    void runsEveryTaskOfManySendersOnce() throws InterruptedException {
        AtomicInteger runs = new AtomicInteger();
        try (Workers workers = new Workers(factory, 4)) {
            Thread[] senders = new Thread[4];
            for (int i = 0; i < senders.length; i++) {
                senders[i] = new Thread(() -> {
                    for (int task = 0; task < 20_000; task++) {
                        workers.execute(runs::incrementAndGet);
                    }
                });
                senders[i].start();
            }
            for (Thread sender : senders) {
                sender.join();
            }
        }
        assertThat(runs).hasValue(80_000);
        assertThat(threads).hasSizeLessThanOrEqualTo(5);
    }

    @Test
    void oneWorkerRunsTasksInOrderAndPastAFailureAndAnInterruption() {
        List<String> ran = new CopyOnWriteArrayList<>();
        try (CapturedLog log = new CapturedLog();
                Workers workers = new Workers(factory, 1)) {
            workers.execute(() -> {
                ran.add("first");
                Thread.currentThread().interrupt();
                throw new IllegalStateException("on purpose");
            });
            workers.execute(() -> ran.add("interrupted: " + Thread.interrupted()));
        }
        assertThat(ran).containsExactly("first", "interrupted: false");
    }

    @Test
    void aHoldThatIsNeverReleasedLosesNoTask() {
        CountDownLatch ran = new CountDownLatch(1);
        try (Workers workers = new Workers(factory, 2)) {
            Workers.deferWakeUps();
            workers.execute(ran::countDown);

            assertThat(reached(ran)).isTrue();
        } finally {
            Workers.flushWakeUps();
        }
    }

    @Test
    void aThreadThatTheHostRefusesIsAskedForAgain() {
        AtomicInteger asked = new AtomicInteger();
        ThreadFactory reluctant = task -> {
            if (asked.incrementAndGet() == 1) {
                throw new IllegalStateException("not now");
            }
            return factory.newThread(task);
        };
        CountDownLatch ran = new CountDownLatch(1);
        try (CapturedLog log = new CapturedLog();
                Workers workers = new Workers(reluctant, 2)) {
            workers.execute(ran::countDown);

            assertThat(reached(ran)).isTrue();
        }
    }

    @Test
    void aTaskMayCloseThePoolAndLaterOnesRunOnTheirCaller() {
        Workers workers = new Workers(factory, 2);
        CompletableFuture.runAsync(workers::close, workers)
                .orTimeout(30, SECONDS)
                .join();

        assertThat(CompletableFuture.supplyAsync(Thread::currentThread, workers))
                .isCompletedWithValue(Thread.currentThread());
    }
}
