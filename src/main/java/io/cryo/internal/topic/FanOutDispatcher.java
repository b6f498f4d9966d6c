package io.cryo.internal.topic;

import io.cryo.internal.broker.BrokerListener;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.broker.WatchedSelectors;
import io.cryo.internal.util.Workers;
import io.cryo.topic.Position;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/**
 * An event loop that fans the broker's events out to a share of the node's {@link Subscriber}s. It runs its tasks one
 * at a time on the workers. So feeds and subscriptions need no locks, and a subscriber sees one order across all of its
 * topics. No task may block. In this package, "on the dispatcher" means within one of these tasks.
 */
final class FanOutDispatcher implements BrokerListener, Backlog.Target, Executor {
    private final TopicContext context;
    private final BacklogExecutor queue;
    // These two are changed together, under this lock.
    private final WatchedSelectors watches = new WatchedSelectors();
    private final Map<TopicSelector, Feed> feeds = new ConcurrentHashMap<>();

    FanOutDispatcher(TopicContext context) {
        this.context = context;
        Executor writesLast = steps -> context.server.workers().execute(() -> Workers.runThenSubmit(steps));
        queue = new BacklogExecutor(context.newBacklog(Long.MAX_VALUE), writesLast, context.server.timers());
    }

    /**
     * Returns the selector's feed, which the caller must pass to {@link #releaseFeed} later. The broker's watch starts
     * on the caller's thread, so that whatever the caller publishes next reaches the feed.
     */
    synchronized Feed acquireFeed(TopicSelector selector) {
        Feed feed = feeds.computeIfAbsent(selector, unknown -> new Feed(context, this, selector));
        if (watches.add(selector)) {
            context.subscriptionMemory.add(Feed.weight(selector));
            context.pubSub.watch(selector);
        }
        return feed;
    }

    boolean hasFeed(TopicSelector selector) {
        return feeds.containsKey(selector);
    }

    /** Undoes one {@link #acquireFeed}, and closes the feed if that was its last use. Call it on the dispatcher. */
    synchronized void releaseFeed(Feed feed) {
        if (watches.remove(feed.selector)) {
            feeds.remove(feed.selector);
            context.pubSub.unwatch(feed.selector);
            context.subscriptionMemory.add(-Feed.weight(feed.selector));
            feed.close();
        }
    }

    @Override
    public void execute(Runnable task) {
        queue.execute(task);
    }

    /**
     * Runs a brief task once every event that has arrived so far has been fanned out. If that is so already, it runs on
     * the caller's thread.
     */
    void whenCaughtUp(Runnable task) {
        if (queue.isIdle()) {
            task.run();
        } else {
            queue.execute(task);
        }
    }

    @Override
    public void received(Envelope event) {
        if (watches.matches(event.topic())) {
            queue.add(this, event);
        }
    }

    @Override
    public void interrupted() {
        execute(() -> feeds.values().forEach(Feed::interrupt));
    }

    @Override
    public void restored() {
        execute(this::missed);
    }

    @Override
    public void epochsEnded() {
        execute(() -> feeds.values().stream()
                .filter(feed -> !TopicSelector.isInternal(feed.selector.text()))
                .forEach(Feed::resynchronize));
    }

    @Override
    public void observed(Map<String, Position> positions) {
        execute(() -> positions.forEach((topic, stored) -> {
            Feed feed = feeds.get(new TopicSelector(topic, false));
            if (feed != null) {
                feed.compare(stored);
            }
        }));
    }

    @Override
    public void accept(Envelope event) {
        List<TopicSelector> selectors = watches.hasPatterns()
                ? TopicSelector.covering(event.topic())
                : List.of(new TopicSelector(event.topic(), false));
        for (TopicSelector selector : selectors) {
            Feed feed = feeds.get(selector);
            if (feed != null) {
                feed.receive(event);
            }
        }
    }

    @Override
    public void missed() {
        feeds.values().forEach(Feed::resynchronize);
    }
}
