package io.cryo.internal.broker.redis;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.cryo.internal.broker.BrokerErrors;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The connection to Redis that is in use now, through which the parts of the broker make their calls. A call fails as
 * unavailable if there is no connection or if anything goes wrong. The connection logs the real cause, which is not for
 * a client to see. Thread-safe.
 */
final class CurrentConnection {
    private volatile @Nullable MasterConnection connection;

    /** Null while Redis is unreachable. */
    @Nullable
    MasterConnection get() {
        return connection;
    }

    void set(@Nullable MasterConnection current) {
        connection = current;
    }

    /** Runs an operation of the script. An argument is a byte array, or an object that stands for its text. */
    CompletableFuture<List<byte[]>> call(String operation, List<?> arguments) {
        return use(current -> current.call(operation, arguments));
    }

    /** Runs an operation of the script whose reply is of no interest. */
    CompletableFuture<Void> run(String operation, Object... arguments) {
        return call(operation, List.of(arguments)).thenRun(() -> {});
    }

    <T> CompletableFuture<T> use(Function<MasterConnection, CompletableFuture<T>> command) {
        MasterConnection current = connection;
        return current == null
                ? failedFuture(BrokerErrors.unavailable())
                : command.apply(current).exceptionallyCompose(failure -> failedFuture(BrokerErrors.unavailable()));
    }
}
