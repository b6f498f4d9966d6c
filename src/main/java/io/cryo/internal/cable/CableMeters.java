package io.cryo.internal.cable;

import io.cryo.internal.json.Json;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionRegistry;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Meters;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;

/** Counts and logs what the protocol cannot tell a client: why a subscription was rejected or a command ignored. */
final class CableMeters {
    private static final Log LOG = Log.of(CableMeters.class);

    final LongAdder subscriptions = new LongAdder();
    final LongConsumer restored;

    private final SessionRegistry sessions;
    private final LongConsumer rejected;
    private final LongConsumer ignored;

    CableMeters(Meters meters, SessionRegistry sessions) {
        this.sessions = sessions;
        meters.gauge("cryo.cable.subscriptions", "Action Cable subscriptions", subscriptions::sum);
        restored = meters.counter("cryo.cable.restored", "Action Cable sessions restored");
        rejected = meters.counter("cryo.cable.rejected", "Action Cable subscriptions rejected");
        ignored = meters.counter("cryo.cable.ignored", "Action Cable commands that were malformed or not allowed");
    }

    /**
     * Counts and logs a rejection. Only the channel and a public stream's name are logged, since other parameters may
     * be secrets.
     */
    void rejected(Session session, String identifier, String why) {
        rejected.accept(1);
        String channel = Optional.of(identifier)
                .filter(text -> text.length() <= SubscriptionTable.MAX_IDENTIFIER_LENGTH)
                .flatMap(Json::parseObject)
                .map(params -> params.getString("channel", "") + " " + params.getString("stream_name", ""))
                .orElse("");
        // Rejections are grouped by the text before the colon, because the rest may quote the client's parameters.
        sessions.rejected(session, why.split(":", 2)[0], channel.strip(), why);
    }

    void ignored(String why) {
        ignored.accept(1);
        LOG.debug(() -> "Ignored a command: " + why);
    }
}
