package io.cryo.internal.topic;

import io.cryo.CryoSession;
import io.cryo.internal.broker.Publication;
import io.cryo.internal.broker.PublishResult;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionScope;
import io.cryo.topic.Member;
import io.cryo.topic.Message;
import io.cryo.topic.Position;
import io.cryo.topic.Subscription;
import io.cryo.topic.Topic;
import io.cryo.topic.TopicListener;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Implements the application's {@link Topic}, which adds publishing, history and presence to a {@link SourceHandle}.
 */
final class TopicHandle extends SourceHandle implements Topic {
    TopicHandle(TopicHub hub, String name) {
        super(hub, TopicSelector.exact(name));
    }

    @Override
    public CompletionStage<Position> publish(Message message) {
        Publication publication = Publication.of(name(), message);
        hub.requireLegalSize(publication.content());
        return hub.publish(publication).thenApply(PublishResult::position);
    }

    @Override
    public CompletionStage<Position> position() {
        return hub.position(name());
    }

    @Override
    public Subscription subscribe(CryoSession session, Position after) {
        Session real = SessionScope.resolve(session);
        if (!takesPlainMessages(real)) {
            return hub.context().unreachable.subscription(real);
        }
        Optional<SessionSubscription> former;
        SessionSubscription subscription;
        synchronized (hub.subscriberOf(real).plainLock) {
            former = plainSubscriptionOf(real);
            subscription = subscribeHeld(real, former.isPresent());
        }
        former.ifPresent(SessionSubscription::close);
        hub.recovery().resume(subscription, after);
        return subscription;
    }

    @Override
    public Subscription listen(TopicListener listener, Position after) {
        FeedSubscription subscription = listenHeld(listener);
        hub.recovery().resume(subscription, after);
        return subscription;
    }

    @Override
    public CompletionStage<Void> join(CryoSession session, @Nullable Object info) {
        Session real = SessionScope.resolve(session);
        return hub.presence().join(real, name(), hub.presence().memberIdOf(real), Json.write(info));
    }

    @Override
    public CompletionStage<Void> leave(CryoSession session) {
        return hub.presence().leave(SessionScope.resolve(session), name());
    }

    @Override
    public CompletionStage<List<Member>> members() {
        return hub.presence().membersForApplication(name());
    }
}
