package io.cryo.topic;

import java.util.concurrent.CompletionStage;

/** A session's or a listener's subscription. Safe from any thread. */
public interface Subscription extends AutoCloseable {
    /**
     * Completes once the subscription is live on the broker: from then on, every message arrives or a gap is reported.
     * While the broker is unreachable this waits. It fails with a {@link TopicException} if the subscription ends first.
     */
    CompletionStage<Void> ready();

    /** Unsubscribes. A message that is being delivered may still arrive. Harmless to call twice. */
    @Override
    void close();
}
