package io.cryo.internal.cable;

import io.cryo.Identity;
import io.cryo.Protocol;
import io.cryo.internal.session.Closure;
import io.cryo.internal.session.Sessions;
import io.cryo.internal.topic.TopicHub;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Predicate;

/** Closes a user's connections on every node. Safe from any thread. */
final class Disconnects {
    private static final String SIGNAL = "cable-disconnect";
    // The first character of a signal; the user's name follows.
    private static final char RECONNECT = '+';
    private static final char STAY_AWAY = '-';

    private final TopicHub hub;
    private final Sessions sessions;
    private final Restores restores;

    Disconnects(TopicHub hub, Sessions sessions, Restores restores) {
        this.hub = hub;
        this.sessions = sessions;
        this.restores = restores;
    }

    /** What a disconnect may call the user. A token can have a subject beside AnyCable's identifiers. */
    static List<String> namesOf(Identity identity) {
        String name = identity.name();
        String identifiers = identity.attributes().getOrDefault("ext", name);
        return identifiers.equals(name) ? List.of(name) : List.of(name, identifiers);
    }

    void listen() {
        hub.signals().on(SIGNAL, this::obey, this::closeAllUsers);
    }

    CompletionStage<Void> request(String user, boolean reconnect) {
        CompletionStage<Void> barred = restores.bar(user);
        return hub.signals()
                .send(SIGNAL, (reconnect ? RECONNECT : STAY_AWAY) + user)
                .thenCompose(sent -> barred);
    }

    private void obey(String signal) {
        Closure closure = signal.charAt(0) == RECONNECT ? Farewell.REMOTE_RECONNECT : Farewell.REMOTE;
        String user = signal.substring(1);
        close(identity -> namesOf(identity).contains(user), closure);
    }

    /** Anyone may have been meant by a signal that was missed, so every user is authorized afresh. */
    private void closeAllUsers() {
        close(identity -> !identity.name().isEmpty(), Farewell.REMOTE_RECONNECT);
    }

    private void close(Predicate<Identity> whose, Closure closure) {
        sessions.all().stream()
                .filter(session -> session.protocol() == Protocol.ACTION_CABLE && whose.test(session.identity()))
                .forEach(session -> session.close(closure));
    }
}
