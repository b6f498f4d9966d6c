package io.cryo.internal.topic;

import io.cryo.Identity;
import io.cryo.SessionOpened;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.topic.Message;
import io.cryo.topic.User;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reaches a user's sessions on every node, and keeps revoked tokens out. */
final class ClusterUsers {
    private static final SessionEnd DISCONNECTED =
            new SessionEnd(SessionEnd.Cause.APPLICATION, SessionEnd.NORMAL_CODE, "disconnected");
    private static final Duration PATIENCE = Duration.ofSeconds(1);
    // Two kinds, so that a stream of messages cannot push a disconnect out of the history.
    private static final String MESSAGES = "user-message";
    private static final String ORDERS = "user-order";
    private static final String NAME = "name";
    private static final String ACTION = "action";

    private final TopicHub hub;
    private final ServerContext server;
    private final KeyValueStore store;
    private final Duration revocationTtl;
    /** The revocations that this node has heard of: for a handshake that was under way, and a Redis that lost them. */
    private final Map<String, Instant> heard = new ConcurrentHashMap<>();

    private final AtomicBoolean recheckScheduled = new AtomicBoolean();

    // Confined to the signals' lane. Sessions hear of a gap only once the application is known to send to users.
    private boolean messagesInUse;
    private boolean gapUntold;

    ClusterUsers(TopicHub hub) {
        this.hub = hub;
        server = hub.context().server;
        store = hub.store("revoked");
        revocationTtl = server.settings().duration("cryo.auth.revocation-ttl", Duration.ofHours(24));
        server.authenticator().addRevocationCheck(this::isRevoked);
        server.sessions().addListener(event -> {
            if (event instanceof SessionOpened opened && opened.session() instanceof Session session) {
                closeIfRevoked(session, heard.get(session.identity().name()));
            }
        });
        server.onStop(server.timers()
                .every(Duration.ofMinutes(1), () -> heard.values().removeIf(this::hasLapsed))::cancel);
        Recipient inOneOrder = new Recipient(hub.context());
        hub.signals().on(inOneOrder, MESSAGES, this::deliver, this::missedMessages);
        hub.signals().on(inOneOrder, ORDERS, this::obey, this::scheduleRecheck);
    }

    User named(String name) {
        if (name.isEmpty()) {
            throw new IllegalArgumentException("A user's name must not be empty");
        }
        return new User() {
            @Override
            public CompletionStage<Void> send(Message message) {
                Content content = TopicHandle.requireLegalSize(hub, Content.of(message));
                String key = message.key().map(given -> Digest.of(name, given)).orElse(null);
                return hub.signals().send(MESSAGES, content.withMetadata(Map.of(NAME, name)), key);
            }

            @Override
            public CompletionStage<Void> disconnect() {
                return order(name, "disconnect", Content.text(""));
            }

            @Override
            public CompletionStage<Void> revokeTokens() {
                String now = server.timers().now().toString();
                return store.put(name, now, revocationTtl)
                        .thenCompose(stored -> order(name, "revoke", Content.text(now)));
            }
        };
    }

    private CompletionStage<Void> order(String name, String action, Content content) {
        return hub.signals().send(ORDERS, content.withMetadata(Map.of(NAME, name, ACTION, action)), null);
    }

    private void obey(Envelope signal) {
        String name = signal.content().metadata().getOrDefault(NAME, "");
        switch (signal.content().metadata().getOrDefault(ACTION, "")) {
            case "disconnect" -> server.sessions().ofUser(name).forEach(this::disconnect);
            case "revoke" -> revoke(name, Instant.parse(signal.payload().asText()));
            default -> {}
        }
    }

    private void deliver(Envelope message) {
        messagesInUse = true;
        if (gapUntold) {
            missedMessages();
        }
        String name = message.content().metadata().getOrDefault(NAME, "");
        server.sessions().ofUser(name).forEach(session -> reach(session, outlet -> outlet.forward(message)));
    }

    private void missedMessages() {
        gapUntold = !messagesInUse;
        if (messagesInUse) {
            server.sessions().all().stream()
                    .filter(session -> !session.identity().name().isEmpty())
                    .forEach(session -> reach(session, SessionDelivery::forwardGap));
        }
    }

    private void reach(Session session, Consumer<SessionDelivery> action) {
        if (TopicHandle.takesPlainMessages(session)) {
            SessionSubscriptions subscriber = hub.subscriberOf(session);
            subscriber.dispatcher.execute(() -> action.accept(subscriber.userOutlet()));
        }
    }

    /** Closes behind a farewell that was sent just before, but does not wait long for slow application code. */
    private void disconnect(Session session) {
        SessionSubscriptions subscriber = hub.subscriberOf(session);
        Runnable close = () -> session.close(DISCONNECTED);
        subscriber.dispatcher.execute(() -> {
            if (!subscriber.isSlowLaneIdle()) {
                server.timers().after(PATIENCE, close);
            }
            subscriber.inOrder().execute(close);
        });
    }

    private void revoke(String name, Instant time) {
        heard.merge(name, time, (one, other) -> one.isAfter(other) ? one : other);
        server.sessions().ofUser(name).forEach(session -> closeIfRevoked(session, time));
    }

    private void scheduleRecheck() {
        if (!recheckScheduled.getAndSet(true)) {
            server.timers().after(PATIENCE, () -> server.callbacks().execute(this::recheckSessions));
        }
    }

    /** Looks up the revocations that a gap may have hidden, again and again until one pass is complete. */
    private void recheckSessions() {
        recheckScheduled.set(false);
        try {
            server.sessions().all().stream()
                    .map(session -> session.identity().name())
                    .filter(name -> !name.isEmpty())
                    .distinct()
                    .forEach(name -> store.getNow(name).ifPresent(time -> revoke(name, Instant.parse(time))));
        } catch (CompletionException brokerIsAway) {
            scheduleRecheck();
        }
    }

    private void closeIfRevoked(Session session, @Nullable Instant time) {
        if (covers(time, session.identity())) {
            session.close(SessionEnd.TOKEN_REVOKED);
        }
    }

    /** Throws while the broker is away, which turns the client away with a retryable status. */
    private boolean isRevoked(Identity identity) {
        String name = identity.name();
        return !name.isEmpty()
                && (covers(heard.get(name), identity)
                        || covers(store.getNow(name).map(Instant::parse).orElse(null), identity));
    }

    private boolean covers(@Nullable Instant revoked, Identity identity) {
        Optional<Instant> issued = identity.earliestIssue();
        return revoked != null
                && !hasLapsed(revoked)
                && (issued.isEmpty() || !issued.get().isAfter(revoked));
    }

    private boolean hasLapsed(Instant revoked) {
        return server.timers().now().isAfter(revoked.plus(revocationTtl));
    }
}
