package io.cryo.internal.util;

import java.time.Instant;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;

/**
 * Creates the server's spans. No signature uses a type of OpenTelemetry, because that library may be absent. Every
 * default method does nothing. Safe from any thread.
 */
public interface Tracing {
    Tracing NONE = new Tracing() {};

    /** OpenTelemetry's kinds of span. */
    enum Kind {
        INTERNAL,
        SERVER,
        CLIENT,
        PRODUCER,
        CONSUMER
    }

    default boolean isOn() {
        return false;
    }

    /**
     * Starts a child of this thread's current span, or else a new trace. A consumer's span also links to its parent.
     *
     * @param name from a fixed set, never from a client
     */
    default Span start(String name, Kind kind) {
        return Span.NONE;
    }

    /**
     * Continues the trace that a message carries, given the entries from {@link Span#traceContext()}. If they are
     * malformed, no span is current in the returned scope.
     */
    default Scope resume(Map<String, String> traceContext) {
        return Scope.NONE;
    }

    /** One piece of work. Whoever starts a span ends it, once. */
    interface Span {
        Span NONE = new Span() {};

        /** False if the sampler left the span out. */
        default boolean isRecording() {
            return false;
        }

        default Span set(String attribute, String value) {
            return this;
        }

        default Span set(String attribute, long value) {
            return this;
        }

        /** Marks the span as failed, with that {@code error.type}. */
        default void fail(String type) {}

        /** The same with the failure's class. Its message stays out, because it may quote a client's text or token. */
        default void fail(Throwable failure) {
            Throwable cause = failure instanceof CompletionException ? failure.getCause() : null;
            fail((cause == null ? failure : cause).getClass().getName());
        }

        default Scope makeCurrent() {
            return Scope.NONE;
        }

        /** The W3C {@code traceparent} and {@code tracestate}, for a message to carry. */
        default Map<String, String> traceContext() {
            return Map.of();
        }

        /** The headers that the application's propagators want on a request. */
        default Map<String, String> headers() {
            return Map.of();
        }

        default void end() {}

        default void end(Instant time) {}

        /** Runs the task with this span current, and ends the span. */
        default void run(Runnable task) {
            try (Scope scope = makeCurrent()) {
                task.run();
            } catch (RuntimeException | Error failure) {
                fail(failure);
                throw failure;
            } finally {
                end();
            }
        }

        /** Ends the span when the stage completes, and returns the stage. */
        default <T> CompletionStage<T> endWith(CompletionStage<T> stage) {
            if (isRecording()) {
                stage.whenComplete((result, failure) -> {
                    if (failure != null) {
                        fail(failure);
                    }
                    end();
                });
            }
            return stage;
        }
    }

    /** The time for which a span is current. Close it on the thread that opened it. */
    interface Scope extends AutoCloseable {
        Scope NONE = () -> {};

        @Override
        void close();
    }
}
