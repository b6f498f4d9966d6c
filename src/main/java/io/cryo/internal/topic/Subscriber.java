package io.cryo.internal.topic;

import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A session or a listener, as its dispatcher sees it. Events that need application code take its slow lane, so that
 * they delay nobody else, and while any wait there all others follow them, so that the order holds.
 */
class Subscriber {
    final TopicContext context;
    final FanOutDispatcher dispatcher;
    /** Confined to the dispatcher, and made on first use. */
    private @Nullable BacklogExecutor callbackQueue;

    Subscriber(TopicContext context) {
        this.context = context;
        dispatcher = context.assignDispatcher();
    }

    final boolean isCallbackQueueIdle() {
        return callbackQueue == null || callbackQueue.isIdle();
    }

    final BacklogExecutor callbackQueue() {
        if (callbackQueue == null) {
            callbackQueue = context.newCallbackQueue();
        }
        return callbackQueue;
    }

    /** Runs a brief task behind everything that was delivered so far. */
    final Executor inOrder() {
        return isCallbackQueueIdle() ? Runnable::run : callbackQueue();
    }
}
