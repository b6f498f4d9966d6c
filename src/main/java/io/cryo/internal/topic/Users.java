package io.cryo.internal.topic;

import io.cryo.Identity;
import io.cryo.SessionOpened;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.core.Core;
import io.cryo.internal.session.Closure;
import io.cryo.internal.session.Session;
import io.cryo.topic.Message;
import io.cryo.topic.User;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Reaches a user's sessions on every node, and keeps revoked tokens out. */
final class Users {
    private static final Closure DISCONNECTED =
            new Closure(Closure.Cause.APPLICATION, Closure.NORMAL_CODE, "disconnected");
    private static final Closure REVOKED = new Closure(Closure.Cause.APPLICATION, Closure.NORMAL_CODE, "token_revoked");
    private static final String SIGNAL = "user";
    private static final String NAME = "name";
    private static final String ACTION = "action";

    private final TopicHub hub;
    private final Core core;
    private final Store store;
    private final Duration revocationTtl;
    /** The revocations that this node has heard of: for a handshake that was under way, and a Redis that lost them. */
    private final Map<String, Instant> heard = new ConcurrentHashMap<>();

    Users(TopicHub hub) {
        this.hub = hub;
        core = hub.context().core;
        store = hub.store("revoked");
        revocationTtl = core.settings().duration("cryo.auth.revocation-ttl", Duration.ofHours(24));
        core.gate().addRevocationCheck(this::isRevoked);
        core.sessions().addListener(event -> {
            if (event instanceof SessionOpened opened && opened.session() instanceof Session session) {
                closeIfRevoked(session, heard.get(session.identity().name()));
            }
        });
        core.onStop(
                core.timers().every(Duration.ofMinutes(1), () -> heard.values().removeIf(this::hasLapsed))::cancel);
        hub.signals().on(SIGNAL, this::obey, this::recheckSessions);
    }

    User named(String name) {
        if (name.isEmpty()) {
            throw new IllegalArgumentException("A user's name must not be empty");
        }
        return new User() {
            @Override
            public CompletionStage<Void> send(Message message) {
                return signal(name, "send", TopicHandle.requireLegalSize(hub, Content.of(message)));
            }

            @Override
            public CompletionStage<Void> disconnect() {
                return signal(name, "disconnect", Content.text(""));
            }

            @Override
            public CompletionStage<Void> revokeTokens() {
                String now = core.timers().now().toString();
                return store.put(name, now, revocationTtl)
                        .thenCompose(stored -> signal(name, "revoke", Content.text(now)));
            }
        };
    }

    private CompletionStage<Void> signal(String name, String action, Content content) {
        return hub.signals().send(SIGNAL, content.withMetadata(Map.of(NAME, name, ACTION, action)));
    }

    private void obey(Envelope signal) {
        String name = signal.content().metadata().getOrDefault(NAME, "");
        switch (signal.content().metadata().getOrDefault(ACTION, "")) {
            case "send" -> core.sessions().ofUser(name).forEach(session -> send(session, signal));
            case "disconnect" -> core.sessions().ofUser(name).forEach(this::disconnect);
            case "revoke" -> revoke(name, Instant.parse(signal.payload().asText()));
            default -> {}
        }
    }

    private void send(Session session, Envelope message) {
        if (TopicHandle.takesPlainMessages(session)) {
            Subscriber subscriber = hub.subscriberOf(session);
            subscriber.dispatcher.execute(() -> subscriber.userOutlet().forward(message));
        }
    }

    private void disconnect(Session session) {
        // On the dispatcher, so that a farewell that was sent just before goes out first.
        hub.subscriberOf(session).dispatcher.execute(() -> session.close(DISCONNECTED));
    }

    private void revoke(String name, Instant time) {
        heard.merge(name, time, (one, other) -> one.isAfter(other) ? one : other);
        core.sessions().ofUser(name).forEach(session -> closeIfRevoked(session, time));
    }

    private void recheckSessions() {
        core.sessions().all().stream()
                .map(session -> session.identity().name())
                .filter(name -> !name.isEmpty())
                .distinct()
                .forEach(name -> store.getNow(name).ifPresent(time -> revoke(name, Instant.parse(time))));
    }

    private void closeIfRevoked(Session session, @Nullable Instant time) {
        if (covers(time, session.identity())) {
            session.close(REVOKED);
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
        Optional<Instant> issued = identity.issued();
        return revoked != null
                && !hasLapsed(revoked)
                && (issued.isEmpty() || !issued.get().isAfter(revoked));
    }

    private boolean hasLapsed(Instant revoked) {
        return core.timers().now().isAfter(revoked.plus(revocationTtl));
    }
}
