package io.cryo.internal.topic;

import io.cryo.CryoSession;
import io.cryo.Protocol;
import io.cryo.internal.util.Log;
import io.cryo.topic.Subscription;
import io.cryo.topic.TopicException;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Answers the application when it subscribes a session whose protocol has no messages outside the client's own
 * subscriptions. That is no error, since an observer of {@code SessionOpened} sees the sessions of every protocol.
 */
final class UnreachableSessions {
    private static final Log LOG = Log.of(UnreachableSessions.class);

    private final Set<Protocol> reported = ConcurrentHashMap.newKeySet();

    /** A subscription that has ended already. The first one for each protocol is logged. */
    Subscription subscription(CryoSession session) {
        String why =
                "A session that speaks " + session.protocol() + " gets only what its client has subscribed to itself";
        if (reported.add(session.protocol())) {
            LOG.info(why + ", so subscribe(session) does nothing for it");
        }
        return new Subscription() {
            @Override
            public CompletionStage<Void> ready() {
                return CompletableFuture.failedFuture(new TopicException(TopicException.Reason.DENIED, why));
            }

            @Override
            public void close() {}
        };
    }
}
