package io.cryo.internal.cable;

import io.cryo.Identity;
import io.cryo.internal.cluster.ClusterSignals;
import io.cryo.internal.cluster.KeyValueStore;
import io.cryo.internal.cluster.KeyValueStores;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.util.Log;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** Stores saved sessions in the broker, where every node finds them. Each is restored at most once. Thread-safe. */
final class SavedSessionStore {
    private static final Log LOG = Log.of(SavedSessionStore.class);
    private static final String REPLACED = "cable-restored";

    private final ServerContext server;
    private final ClusterSignals signals;
    private final Duration window;
    private final UserAliases names;
    private final KeyValueStore sessions;
    /** When each user was last disconnected, in Unix milliseconds. */
    private final KeyValueStore disconnects;

    SavedSessionStore(ServerContext server, Duration window, UserAliases names) {
        this.server = server;
        signals = server.service(ClusterSignals.class);
        this.window = window;
        this.names = names;
        sessions = server.service(KeyValueStores.class).open("cable-sessions");
        disconnects = server.service(KeyValueStores.class).open("cable-disconnects");
    }

    void listen() {
        signals.on(REPLACED, this::closeReplaced);
    }

    void save(String key, SavedSession session, Duration time) {
        sessions.put(key, session.toJson(), time).exceptionally(failure -> {
            LOG.debug(() ->
                    "Could not save a session: " + TopicHub.failureOf(failure).getMessage());
            // Remove the older copy, which would bring back streams that have been stopped since.
            forget(key);
            return null;
        });
    }

    void forget(String key) {
        sessions.take(key);
    }

    /** Prevents the restore of every session that the user has opened so far, whether or not it is still connected. */
    CompletionStage<Void> forbidRestore(String user) {
        return window.isZero()
                ? OrderedCommands.DONE
                : disconnects.put(user, Long.toString(server.timers().now().toEpochMilli()), window.multipliedBy(2));
    }

    /** Removes and returns a saved session of the same client, and closes its old connection. The stage never fails. */
    CompletionStage<Optional<SavedSession>> claim(String sid, SessionSaver saver) {
        String key = saver.keyOf(sid);
        server.sessions()
                .find(sid)
                .flatMap(CableHandler::of)
                .flatMap(CableHandler::saver)
                .filter(local -> local.key().equals(key))
                .ifPresent(SessionSaver::save);
        return sessions.take(key)
                .thenCombine(
                        lastDisconnect(saver.identity()),
                        (text, lastDisconnectMillis) -> text.map(SavedSession::parse)
                                .filter(saved -> saved.openedAtMillis() > lastDisconnectMillis))
                .thenApply(claimed -> {
                    if (claimed.filter(SavedSession::connected).isPresent() && !closeReplaced(sid)) {
                        signals.send(REPLACED, sid);
                    }
                    return claimed;
                })
                .exceptionally(failure -> {
                    LOG.debug(() -> "Could not read a saved session: " + failure);
                    return Optional.empty();
                });
    }

    private CompletionStage<Long> lastDisconnect(Identity identity) {
        CompletionStage<Long> latest = CompletableFuture.completedFuture(0L);
        for (String name : names.of(identity)) {
            latest = latest.thenCombine(
                    disconnects.get(name),
                    (other, time) -> Math.max(other, time.map(Long::parseLong).orElse(0L)));
        }
        return latest;
    }

    private boolean closeReplaced(String sid) {
        Optional<CableHandler> local = server.sessions().find(sid).flatMap(CableHandler::of);
        local.ifPresent(handler -> handler.session().close(SessionEnd.REPLACED));
        return local.isPresent();
    }
}
