package io.cryo.internal.cable.rpc;

import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import io.cryo.internal.util.ThrottledWarning;
import java.net.URI;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongConsumer;

/** Records the duration and the failures of calls in the metrics and the log. Safe from any thread. */
final class RpcMeters {
    private static final Log LOG = Log.of(RpcMeters.class);

    private final URI url;
    private final LongConsumer durations;
    private final Map<RpcFailure.Reason, LongConsumer> failures = new EnumMap<>(RpcFailure.Reason.class);
    private final Map<RpcFailure.Reason, ThrottledWarning> warnings = new EnumMap<>(RpcFailure.Reason.class);
    private final AtomicBoolean unreachable = new AtomicBoolean();

    RpcMeters(ServerContext server, URI url) {
        this.url = url;
        Meters meters = server.meters();
        durations = meters.timer("cryo.cable.rpc.time", "Time that the AnyCable back end takes to answer a call");
        for (RpcFailure.Reason reason : RpcFailure.Reason.values()) {
            failures.put(
                    reason,
                    meters.counter(
                            "cryo.cable.rpc.failures",
                            "Calls to the AnyCable back end that failed",
                            "reason",
                            Settings.spell(reason)));
            warnings.put(reason, new ThrottledWarning(LOG, server.timers()));
        }
    }

    void answered(RpcRequest request, RpcReply reply, long nanos) {
        durations.accept(nanos);
        if (unreachable.getAndSet(false)) {
            LOG.info("The AnyCable back end at " + url + " answers again");
        }
        if (reply.status() == RpcReply.Status.ERROR) {
            failed(request, new RpcFailure(RpcFailure.Reason.EXCEPTION, "it reports an error: " + reply.error()));
        }
    }

    void failed(RpcRequest request, RpcFailure failure) {
        if (failure.reason() == RpcFailure.Reason.UNREACHABLE) {
            unreachable.set(true);
        }
        Objects.requireNonNull(failures.get(failure.reason())).accept(1);
        Objects.requireNonNull(warnings.get(failure.reason()))
                .warn("A " + request.method() + " call to the AnyCable back end at " + url + " failed: "
                        + failure.getMessage());
    }
}
