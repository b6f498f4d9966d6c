package io.cryo.internal.topic;

import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.topic.Position;
import io.cryo.topic.Topic;
import io.cryo.topic.TopicSource;
import io.cryo.topic.Topics;
import io.cryo.topic.User;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** Implements the application's {@link Topics} bean. */
final class TopicService implements Topics {
    private final TopicHub hub;

    TopicService(TopicHub hub) {
        this.hub = hub;
    }

    @Override
    public Topic get(String name) {
        return new TopicHandle(hub, name);
    }

    @Override
    public TopicSource matching(String pattern) {
        TopicSelector selector = TopicSelector.parse(pattern);
        if (!selector.isPattern() || selector.isTooLong()) {
            throw new IllegalArgumentException("A pattern has at most " + TopicSelector.MAX_PATTERN_SEGMENTS
                    + " segments and ends in * or **, as chat/* does; not " + pattern);
        }
        return new SourceHandle(hub, selector);
    }

    @Override
    public User user(String name) {
        return hub.context().server.service(UserDirectory.class).named(name);
    }

    @Override
    public CompletionStage<List<Position>> publishAll(List<Publication> batch) {
        // All are checked before the first is published.
        var checked = batch.stream()
                .map(entry -> io.cryo.internal.broker.Publication.of(entry.topic(), entry.message()))
                .toList();
        checked.forEach(publication -> hub.requireLegalSize(publication.content()));
        List<CompletableFuture<PublishResult>> results = checked.stream()
                .map(publication -> hub.publish(publication).toCompletableFuture())
                .toList();
        return CompletableFuture.allOf(results.toArray(CompletableFuture[]::new))
                .thenApply(done ->
                        results.stream().map(result -> result.join().position()).toList());
    }
}
