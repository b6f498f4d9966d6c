package io.cryo.internal.cable.rpc;

import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Timers;
import io.cryo.internal.util.Tracing;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Makes a node's calls to its back end, a bounded number at a time and without a thread waiting for any. Disconnects
 * wait in a queue of their own and get a small share, so that a mass of them does not delay live clients. Safe from any
 * thread.
 */
public final class RpcCallQueue implements AutoCloseable {
    private static final Duration SWEEP = Duration.ofMillis(50);
    private static final Duration FIRST_RETRY = Duration.ofMillis(100);
    /** While live calls could need them, disconnects get at most one in this many of the concurrent calls. */
    private static final int DISCONNECT_SHARE = 8;

    private final ServerContext server;
    private final RpcSettings settings;
    private final HttpRpcTransport transport;
    private final RpcMeters meters;
    private final Timers.Cancellable sweeps;

    // Guarded by this.
    private final WaitingCalls live = new WaitingCalls();
    private final WaitingCalls disconnects = new WaitingCalls();
    private final Set<QueuedCall> active = new HashSet<>();
    private int activeDisconnects;

    private volatile boolean stopping;

    /** Creates a queue that calls the back end over HTTP, with that bearer key. */
    public RpcCallQueue(ServerContext server, RpcSettings settings, Optional<String> key) {
        this.server = server;
        this.settings = settings;
        transport = new HttpRpcTransport(settings, key, server.workers());
        meters = new RpcMeters(server, settings.url());
        server.meters().gauge("cryo.cable.rpc.active", "Calls in flight to the AnyCable back end", this::activeCount);
        server.meters().gauge("cryo.cable.rpc.waiting", "Calls that wait for their turn", this::waitingCount);
        sweeps = server.timers().every(SWEEP, this::sweep);
    }

    private synchronized int activeCount() {
        return active.size();
    }

    private synchronized int waitingCount() {
        return live.calls.size() + disconnects.calls.size();
    }

    /**
     * Queues a call. It may wait in the queue for one timeout, or without limit if it is a disconnect, and then has
     * another timeout in which to be answered.
     *
     * @return completes on a worker and never fails; empty if there was no reply, which has been counted and logged
     */
    public CompletionStage<Optional<RpcReply>> call(RpcRequest request) {
        QueuedCall call = new QueuedCall(request);
        boolean queued;
        synchronized (this) {
            queued = (call.isDisconnect() ? disconnects : live).offer(call);
        }
        if (queued) {
            startWaitingCalls();
        } else {
            call.fail(new RpcFailure(RpcFailure.Reason.OVERLOADED, "cryo.cable.rpc-max-queue is full"));
        }
        return call.result;
    }

    /**
     * Lets disconnects use all concurrent calls, since no live client is left, and stops retrying failed connections.
     */
    public void beginShutdown() {
        stopping = true;
        startWaitingCalls();
    }

    private void startWaitingCalls() {
        for (QueuedCall call = next(); call != null; call = next()) {
            QueuedCall started = call;
            server.workers().execute(() -> started.attempt(FIRST_RETRY));
        }
    }

    private synchronized @Nullable QueuedCall next() {
        if (active.size() >= settings.concurrency()) {
            return null;
        }
        int maxActiveDisconnects = Math.max(1, settings.concurrency() / (stopping ? 1 : DISCONNECT_SHARE));
        // One disconnect at a time overtakes the live calls, or a busy node would never report any disconnect.
        boolean disconnectsTurn = live.calls.isEmpty()
                ? activeDisconnects < maxActiveDisconnects
                : activeDisconnects == 0 && settings.concurrency() > 1 && !disconnects.calls.isEmpty();
        QueuedCall call = (disconnectsTurn ? disconnects : live).poll();
        if (call != null) {
            active.add(call);
            activeDisconnects += call.isDisconnect() ? 1 : 0;
            call.since = server.timers().nanos();
        }
        return call;
    }

    private void sweep() {
        List<QueuedCall> unstarted = new ArrayList<>();
        List<QueuedCall> unanswered;
        synchronized (this) {
            while (!live.calls.isEmpty() && live.calls.element().isOverdue(Duration.ZERO)) {
                unstarted.add(Objects.requireNonNull(live.poll()));
            }
            unanswered = active.stream()
                    .filter(call -> call.isOverdue(Duration.ZERO))
                    .toList();
        }
        unstarted.forEach(call -> call.fail(new RpcFailure(
                RpcFailure.Reason.OVERLOADED,
                "it waited too long for its turn; the back end is slow, or cryo.cable.rpc-concurrency is too low")));
        unanswered.forEach(call -> call.fail(
                new RpcFailure(RpcFailure.Reason.TIMEOUT, "it did not answer within cryo.cable.rpc-timeout")));
    }

    @Override
    public void close() {
        sweeps.cancel();
        transport.close();
    }

    /** A first-in, first-out queue of calls with a limit on their total size. */
    private final class WaitingCalls {
        final Queue<QueuedCall> calls = new ArrayDeque<>();
        private long bytes;

        boolean offer(QueuedCall call) {
            if (!calls.isEmpty() && bytes + call.size > settings.maxQueuedBytes()) {
                return false;
            }
            account(call.size);
            return calls.add(call);
        }

        @Nullable
        QueuedCall poll() {
            QueuedCall call = calls.poll();
            if (call != null) {
                account(-call.size);
            }
            return call;
        }

        private void account(long change) {
            bytes += change;
            server.budget().chargeAcknowledged(change);
        }
    }

    private final class QueuedCall {
        final RpcRequest request;
        final long size;
        final CompletableFuture<Optional<RpcReply>> result = new CompletableFuture<>();
        private final AtomicBoolean ended = new AtomicBoolean();

        /** This span covers the wait in the queue and every attempt. */
        private final Tracing.Span span;

        /** When the call was queued, and later when it left the queue. The timeout counts from this. */
        volatile long since = server.timers().nanos();

        QueuedCall(RpcRequest request) {
            this.request = request;
            size = request.size();
            span = server.host()
                    .tracing()
                    .start("anycable/" + request.method(), Tracing.Kind.CLIENT)
                    .set("rpc.system", "anycable")
                    .set("rpc.method", request.method())
                    .set("server.address", String.valueOf(settings.url().getHost()))
                    .set("cryo.session.id", request.sid());
            if (request instanceof RpcRequest.Command command) {
                span.set("cryo.cable.command", command.command());
            }
        }

        boolean isDisconnect() {
            return request instanceof RpcRequest.Disconnect;
        }

        boolean isOverdue(Duration fromNow) {
            return server.timers().nanos() + fromNow.toNanos() - since
                    >= settings.timeout().toNanos();
        }

        /** Calls have no idempotency key, so only one that never reached the back end is tried again. */
        void attempt(Duration retryAfter) {
            if (ended.get()) {
                return;
            }
            CompletableFuture<RpcReply> attempt = transport.send(request, span.headers());
            result.thenRun(() -> attempt.cancel(true));
            attempt.whenComplete((reply, thrown) -> {
                if (thrown == null) {
                    if (reply.status() == RpcReply.Status.ERROR) {
                        span.fail(Settings.spell(RpcFailure.Reason.EXCEPTION));
                    }
                    end(
                            Optional.of(reply),
                            () -> meters.answered(
                                    request, reply, server.timers().nanos() - since));
                } else if (thrown instanceof RpcFailure failure) {
                    retryOrFail(failure, retryAfter);
                }
            });
        }

        private void retryOrFail(RpcFailure failure, Duration delay) {
            if (failure.reason() == RpcFailure.Reason.UNREACHABLE && !stopping && !isOverdue(delay.plus(FIRST_RETRY))) {
                server.timers().after(delay, () -> server.workers().execute(() -> attempt(delay.multipliedBy(2))));
            } else {
                fail(failure);
            }
        }

        void fail(RpcFailure failure) {
            span.fail(Settings.spell(failure.reason()));
            end(Optional.empty(), () -> meters.failed(request, failure));
        }

        private void end(Optional<RpcReply> reply, Runnable report) {
            if (ended.getAndSet(true)) {
                return;
            }
            span.end();
            synchronized (RpcCallQueue.this) {
                if (active.remove(this) && isDisconnect()) {
                    activeDisconnects--;
                }
            }
            server.workers().execute(() -> {
                report.run();
                result.complete(reply);
            });
            startWaitingCalls();
        }
    }
}
