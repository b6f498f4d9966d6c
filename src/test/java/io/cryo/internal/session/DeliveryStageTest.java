package io.cryo.internal.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.Delivery;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DeliveryStageTest {
    private final List<Runnable> tasks = new ArrayList<>();
    private final DeliveryStage stage = new DeliveryStage(tasks::add);

    @Test
    void aSendThatNobodyWatchesEndsWithoutATask() {
        stage.ended(Delivery.ACKNOWLEDGED);

        assertThat(tasks).isEmpty();
        assertThat(stage.thenApply(Delivery::name)).isCompletedWithValue("ACKNOWLEDGED");
    }

    static Stream<UnaryOperator<CompletionStage<?>>> actions() {
        CompletionStage<String> done = CompletableFuture.completedFuture("");
        return Stream.of(
                sent -> sent.thenRun(() -> {}),
                sent -> sent.whenComplete((delivery, failure) -> {}),
                sent -> sent.exceptionally(failure -> null),
                sent -> sent.thenCompose(delivery -> done),
                sent -> sent.runAfterEither(new CompletableFuture<>(), () -> {}),
                sent -> done.thenCompose(text -> sent),
                sent -> done.runAfterBoth(sent, () -> {}),
                sent -> CompletableFuture.allOf(sent.toCompletableFuture()));
    }

    @ParameterizedTest
    @MethodSource("actions")
    void anActionNeverRunsOnTheThreadThatEndsTheSend(UnaryOperator<CompletionStage<?>> action) {
        CompletableFuture<?> dependent = action.apply(stage).toCompletableFuture();

        stage.ended(Delivery.ACKNOWLEDGED);
        assertThat(dependent).isNotDone();

        tasks.forEach(Runnable::run);
        assertThat(dependent).isCompleted();
    }
}
