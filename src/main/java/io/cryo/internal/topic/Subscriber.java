package io.cryo.internal.topic;

import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A session or a listener that has subscriptions. All of them are on one dispatcher.
 *
 * <p>An event that needs application code, such as a filter or a listener, goes through the subscriber's <em>callback
 * queue</em>, so that it delays no other subscriber. While any event waits there, all later ones follow it, which keeps
 * the order.
 */
class Subscriber {
    final TopicContext context;
    final FanOutDispatcher dispatcher;
    /** Created on first use, and used only on the dispatcher. */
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

    /**
     * An executor for brief tasks that must run after every event that has been forwarded so far. Call this on the
     * dispatcher.
     */
    final Executor inOrder() {
        return isCallbackQueueIdle() ? Runnable::run : callbackQueue();
    }
}
