package io.cryo.internal.cable;

import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.SessionEnd;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletionStage;

/**
 * One connection's subscribes whose call to the back end failed. They get no answer, because clients take a rejection as
 * final and repeat a subscribe that is not answered. Confined to the session's callbacks.
 */
final class UnansweredSubscribes {
    /** This must be less than the ten seconds after which AnyCable's client abandons a subscription. */
    private static final Duration RECONNECT_AFTER = Duration.ofSeconds(8);

    private static final int MAX_REMEMBERED = 32;

    private final CableHandler handler;

    /** By identifier, how many commands had arrived when its call failed. */
    private final Map<String, Long> failedAt = new HashMap<>(0);

    private boolean reconnectIsDue;

    UnansweredSubscribes(CableHandler handler) {
        this.handler = handler;
    }

    /**
     * Records a failed call. A reconnect is scheduled only if the back end was unavailable, because one that answered
     * with an error would do the same on a new connection.
     */
    void add(String identifier, boolean backEndIsUnavailable) {
        if (failedAt.size() >= MAX_REMEMBERED) {
            failedAt.clear();
        }
        failedAt.put(identifier, handler.receivedCount());
        if (backEndIsUnavailable && !reconnectIsDue) {
            reconnectIsDue = true;
            handler.after(RECONNECT_AFTER, () -> handler.commands().submit(this::reconnectIfIdle));
        }
    }

    void remove(String identifier) {
        failedAt.remove(identifier);
    }

    boolean isEmpty() {
        return failedAt.isEmpty();
    }

    /** Whether that subscribe arrived before the call for the same identifier failed, and so is only a duplicate. */
    boolean covers(String identifier, long commandNumber) {
        return commandNumber <= failedAt.getOrDefault(identifier, 0L);
    }

    /** Makes the client reconnect, and so subscribe again, unless that would interrupt a working subscription. */
    private CompletionStage<Void> reconnectIfIdle() {
        reconnectIsDue = false;
        if (!isEmpty() && handler.subscriptions().count() == 0) {
            handler.session().close(SessionEnd.SERVER_FAULT);
        }
        return OrderedCommands.DONE;
    }
}
