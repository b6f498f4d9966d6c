package io.cryo.internal.cable;

import io.cryo.internal.runtime.Log;
import io.cryo.internal.runtime.Meters;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;

/** Counts what the protocol cannot tell a client. The reasons go to the debug log, since any client can cause them. */
final class CableMeters {
    private static final Log LOG = Log.of(CableMeters.class);

    final LongAdder subscriptions = new LongAdder();
    final LongConsumer restored;

    private final LongConsumer rejected;
    private final LongConsumer ignored;

    CableMeters(Meters meters) {
        meters.gauge("cryo.cable.subscriptions", "Action Cable subscriptions", subscriptions::sum);
        restored = meters.counter("cryo.cable.restored", "Action Cable sessions restored");
        rejected = meters.counter("cryo.cable.rejected", "Action Cable subscriptions rejected");
        ignored = meters.counter("cryo.cable.ignored", "Action Cable commands that were malformed or not allowed");
    }

    void rejected(String why) {
        rejected.accept(1);
        LOG.debug(() -> "Rejected a subscription: " + why);
    }

    void ignored(String why) {
        ignored.accept(1);
        LOG.debug(() -> "Ignored a command: " + why);
    }
}
