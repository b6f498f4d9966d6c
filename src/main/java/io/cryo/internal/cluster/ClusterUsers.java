package io.cryo.internal.cluster;

import io.cryo.Identity;
import io.cryo.SessionOpened;
import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Digest;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.topic.DirectDeliveries;
import io.cryo.internal.topic.InternalTopics;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.topic.UserDirectory;
import io.cryo.internal.transport.CloseCode;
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
import org.jspecify.annotations.Nullable;

/**
 * Sends messages to a user's sessions on every node, disconnects them, and refuses the user's revoked tokens. Messages
 * and commands travel on two of the server's own topics, and revocations are also kept in a {@link KeyValueStore}.
 */
final class ClusterUsers implements UserDirectory {
    private static final SessionEnd DISCONNECTED =
            new SessionEnd(SessionEnd.Cause.APPLICATION, CloseCode.GOODBYE, "disconnected");
    /** How long a disconnect waits for messages that application code is holding up. */
    private static final Duration MAX_CLOSE_DELAY = Duration.ofSeconds(1);

    private static final Duration RECHECK_DELAY = Duration.ofSeconds(1);
    // Messages and commands have a topic each, so that a stream of messages cannot push a disconnect out of the
    // history.
    private static final String MESSAGES = "user-message";
    private static final String COMMANDS = TopicSelector.USER_COMMANDS;
    private static final String NAME = "name";
    private static final String ACTION = "action";

    private final TopicHub hub;
    private final InternalTopics topics;
    private final DirectDeliveries deliveries;
    private final ServerContext server;
    private final KeyValueStore store;
    private final Duration revocationTtl;
    /**
     * The revocations that this node has received, by user. They catch a handshake that had already passed the check in
     * the store, and they survive if Redis loses its data.
     */
    private final Map<String, Instant> knownRevocations = new ConcurrentHashMap<>();

    private final AtomicBoolean recheckScheduled = new AtomicBoolean();

    // Only the listeners use these. Sessions are told of a gap only once a message has shown that the application sends
    // to users at all.
    private boolean messagesInUse;
    private boolean hasUnreportedGap;

    ClusterUsers(ServerContext server) {
        this.server = server;
        hub = server.service(TopicHub.class);
        topics = server.service(InternalTopics.class);
        deliveries = server.service(DirectDeliveries.class);
        store = server.service(KeyValueStores.class).open("revoked");
        revocationTtl = server.settings().duration("cryo.auth.revocation-ttl", Duration.ofHours(24));
        server.authenticator().addRevocationCheck(this::isRevoked);
        server.sessions().addListener(event -> {
            if (event instanceof SessionOpened opened && opened.session() instanceof Session session) {
                closeIfRevoked(session, knownRevocations.get(session.identity().name()));
            }
        });
        server.onStop(server.timers()
                .every(Duration.ofMinutes(1), () -> knownRevocations.values().removeIf(this::hasExpired))::cancel);
        // One group, so that a disconnect cannot overtake a message that was sent before it.
        InternalTopics.ListenerGroup listeners = topics.newListenerGroup();
        listeners.listen(MESSAGES, this::deliver, ClusterSignals.loggingGap(MESSAGES, this::missedMessages));
        listeners.listen(COMMANDS, this::onCommand, ClusterSignals.loggingGap(COMMANDS, this::scheduleRecheck));
    }

    @Override
    public User named(String name) {
        if (name.isEmpty()) {
            throw new IllegalArgumentException("A user's name must not be empty");
        }
        return new User() {
            @Override
            public CompletionStage<Void> send(Message message) {
                Content content = Content.of(message);
                hub.requireLegalSize(content);
                String key = message.key().map(given -> Digest.of(name, given)).orElse(null);
                return topics.publish(MESSAGES, content.withMetadata(Map.of(NAME, name)), key);
            }

            @Override
            public CompletionStage<Void> disconnect() {
                return sendCommand(name, "disconnect", Content.text(""));
            }

            @Override
            public CompletionStage<Void> revokeTokens() {
                String now = server.timers().now().toString();
                return store.put(name, now, revocationTtl)
                        .thenCompose(stored -> sendCommand(name, "revoke", Content.text(now)));
            }
        };
    }

    private CompletionStage<Void> sendCommand(String name, String action, Content content) {
        return topics.publish(COMMANDS, content.withMetadata(Map.of(NAME, name, ACTION, action)), null);
    }

    private void onCommand(Envelope signal) {
        String name = signal.content().metadata().getOrDefault(NAME, "");
        switch (signal.content().metadata().getOrDefault(ACTION, "")) {
            case "disconnect" -> server.sessions().ofUser(name).forEach(this::disconnect);
            case "revoke" -> revoke(name, Instant.parse(signal.payload().asText()));
            default -> {}
        }
    }

    private void deliver(Envelope message) {
        messagesInUse = true;
        if (hasUnreportedGap) {
            missedMessages();
        }
        String name = message.content().metadata().getOrDefault(NAME, "");
        server.sessions().ofUser(name).forEach(session -> deliveries.send(session, message));
    }

    private void missedMessages() {
        hasUnreportedGap = !messagesInUse;
        if (messagesInUse) {
            server.sessions().all().stream()
                    .filter(session -> !session.identity().name().isEmpty())
                    .forEach(deliveries::sendGap);
        }
    }

    /**
     * Closes the session after any message that was sent to it just before, but does not wait long for slow application
     * code.
     */
    private void disconnect(Session session) {
        deliveries.afterDeliveries(session, MAX_CLOSE_DELAY, () -> session.close(DISCONNECTED));
    }

    private void revoke(String name, Instant time) {
        knownRevocations.merge(name, time, (one, other) -> one.isAfter(other) ? one : other);
        server.sessions().ofUser(name).forEach(session -> closeIfRevoked(session, time));
    }

    private void scheduleRecheck() {
        if (!recheckScheduled.getAndSet(true)) {
            server.timers().after(RECHECK_DELAY, () -> server.callbacks().execute(this::recheckSessions));
        }
    }

    /**
     * Looks up every connected user's revocation, because a gap may have hidden one. If the broker fails meanwhile, it
     * starts again later.
     */
    private void recheckSessions() {
        recheckScheduled.set(false);
        try {
            server.sessions().all().stream()
                    .map(session -> session.identity().name())
                    .filter(name -> !name.isEmpty())
                    .distinct()
                    .forEach(name -> store.getNow(name).ifPresent(time -> revoke(name, Instant.parse(time))));
        } catch (CompletionException brokerUnavailable) {
            scheduleRecheck();
        }
    }

    private void closeIfRevoked(Session session, @Nullable Instant time) {
        if (covers(time, session.identity())) {
            session.close(SessionEnd.TOKEN_REVOKED);
        }
    }

    /**
     * Whether the identity stems from a revoked token. It throws while the broker is unavailable, so that the client is
     * refused with a status that lets it retry.
     */
    private boolean isRevoked(Identity identity) {
        String name = identity.name();
        return !name.isEmpty()
                && (covers(knownRevocations.get(name), identity)
                        || covers(store.getNow(name).map(Instant::parse).orElse(null), identity));
    }

    private boolean covers(@Nullable Instant revoked, Identity identity) {
        Optional<Instant> issued = identity.earliestIssue();
        return revoked != null
                && !hasExpired(revoked)
                && (issued.isEmpty() || !issued.get().isAfter(revoked));
    }

    private boolean hasExpired(Instant revoked) {
        return server.timers().now().isAfter(revoked.plus(revocationTtl));
    }
}
