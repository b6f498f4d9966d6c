package io.cryo.internal.cable;

import io.cryo.Protocol;
import io.cryo.internal.cluster.ClusterSignals;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.SessionRegistry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;

/** Closes a user's connections on every node. Safe from any thread. */
final class RemoteDisconnects {
    private static final String SIGNAL = "cable-disconnect";
    // A signal starts with one of these characters. The user's name follows, or nothing to mean every user.
    private static final char RECONNECT = '+';
    private static final char DO_NOT_RECONNECT = '-';

    private final ClusterSignals signals;
    private final SessionRegistry sessions;
    private final SavedSessionStore savedSessions;

    private final UserAliases names;

    /**
     * Sessions by each of their {@link UserAliases} other than the one that the registry indexes. Guarded by itself.
     */
    private final Map<String, Set<Session>> byAlias = new HashMap<>();

    RemoteDisconnects(
            ClusterSignals signals, SessionRegistry sessions, SavedSessionStore savedSessions, UserAliases names) {
        this.signals = signals;
        this.sessions = sessions;
        this.savedSessions = savedSessions;
        this.names = names;
    }

    /** Indexes a new session by its aliases, so that a disconnect need not search all sessions. */
    void add(Session session) {
        for (String alias : names.of(session.identity())) {
            if (!alias.equals(session.identity().name())) {
                synchronized (byAlias) {
                    byAlias.computeIfAbsent(alias, unused -> new HashSet<>(2)).add(session);
                }
                session.onEnd(() -> remove(alias, session));
            }
        }
    }

    private void remove(String alias, Session session) {
        synchronized (byAlias) {
            byAlias.computeIfPresent(alias, (unused, all) -> all.remove(session) && all.isEmpty() ? null : all);
        }
    }

    void listen() {
        signals.on(SIGNAL, this::onSignal, this::closeAllUsers);
    }

    CompletionStage<Void> request(String user, boolean reconnect) {
        CompletionStage<Void> restoreForbidden = savedSessions.forbidRestore(user);
        return signals.send(SIGNAL, (reconnect ? RECONNECT : DO_NOT_RECONNECT) + user)
                .thenCompose(sent -> restoreForbidden);
    }

    /** Makes every user on every node reconnect. This is for when a disconnect request may have been lost. */
    CompletionStage<Void> reconnectAllUsers() {
        return signals.send(SIGNAL, String.valueOf(RECONNECT));
    }

    private void onSignal(String signal) {
        String user = signal.substring(1);
        if (user.isEmpty()) {
            closeAllUsers();
            return;
        }
        List<Session> found = new ArrayList<>(sessions.ofUser(user));
        synchronized (byAlias) {
            found.addAll(byAlias.getOrDefault(user, Set.of()));
        }
        close(
                found.stream(),
                signal.charAt(0) == RECONNECT ? DisconnectNotice.REMOTE_RECONNECT : DisconnectNotice.REMOTE);
    }

    /** Makes all users reconnect and so authenticate again, because a missed signal could have named any of them. */
    private void closeAllUsers() {
        close(
                sessions.all().stream()
                        .filter(session -> !session.identity().name().isEmpty()),
                DisconnectNotice.REMOTE_RECONNECT);
    }

    private static void close(Stream<Session> candidates, SessionEnd end) {
        candidates
                .filter(session -> session.protocol() == Protocol.ACTION_CABLE)
                .forEach(session -> session.close(end));
    }
}
