package io.cryo.internal.util;

import static org.assertj.core.api.Assertions.assertThat;

import java.security.PrivilegedAction;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import javax.security.auth.Subject;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

class OwnedThreadsTest {
    private final OwnedThreads threads = new OwnedThreads(Thread::new, "owned");

    private <T> T onNewThread(Callable<T> look) {
        FutureTask<T> seen = new FutureTask<>(look);
        threads.newThread(seen).start();
        try {
            return seen.get();
        } catch (InterruptedException | ExecutionException failure) {
            throw new AssertionError(failure);
        }
    }

    @Test
    void aThreadInheritsNothingFromTheCodeThatNeededIt() throws Exception {
        InheritableThreadLocal<String> user = new InheritableThreadLocal<>();
        ClassLoader own = Thread.currentThread().getContextClassLoader();
        FutureTask<List<Object>> caller = new FutureTask<>(() -> {
            user.set("admin");
            Thread.currentThread().setPriority(Thread.MIN_PRIORITY);
            Thread.currentThread().setContextClassLoader(ClassLoader.getPlatformClassLoader());
            return onNewThread(() -> Arrays.asList(
                    user.get(),
                    Thread.currentThread().getPriority(),
                    Thread.currentThread().getContextClassLoader()));
        });
        new Thread(caller).start();

        assertThat(caller.get()).containsExactly(null, Thread.NORM_PRIORITY, own);
    }

    @Test
    @SuppressWarnings("removal")
    @EnabledForJreRange(max = JRE.JAVA_22)
    void norTheSubjectOfAnEnclosingDoAs() {
        PrivilegedAction<Subject> start =
                () -> onNewThread(() -> Subject.getSubject(java.security.AccessController.getContext()));

        assertThat(Subject.doAs(new Subject(), start)).isNull();
    }
}
