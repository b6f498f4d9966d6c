package io.cryo.internal.cable;

import io.cryo.Identity;
import io.cryo.internal.http.Request;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps one session's saved copy up to date. It is saved while the connection is open too, because a client may be back
 * before its dead link is noticed, and a node may die without a word. Safe from any thread.
 */
final class SessionSaver {
    /** Takes the session's present state. */
    @FunctionalInterface
    interface SnapshotSource {
        SavedSession snapshot(boolean connected);
    }

    private final CableContext context;
    private final Session session;
    private final SnapshotSource source;
    private final AtomicBoolean stale = new AtomicBoolean();

    /** Used by the timer alone. */
    private long renewAt;

    /** Guarded by this, which also keeps the saves in order. */
    private boolean ended;

    SessionSaver(CableContext context, Session session, SnapshotSource source) {
        this.context = context;
        this.session = session;
        this.source = source;
        renewAt = context.server().timers().nanos();
    }

    Identity identity() {
        return session.identity();
    }

    /**
     * Where a session of this client is saved. Pages hand their sid to the application, so it is not enough: the key
     * also holds the user and the roles, or the token where that names nobody.
     */
    String keyOf(String sid) {
        Identity identity = session.identity();
        String token = identity.name().isEmpty() ? credentialsOf(session.request()) : "";
        return Stream.concat(
                        Stream.of(sid, identity.name(), token, Boolean.toString(identity.isAnonymous())),
                        identity.roles().stream().sorted())
                .map(Json::quote)
                .collect(Collectors.joining(","));
    }

    /** A back end's guest has no name, but its state may come from the session that its cookies name. */
    private String credentialsOf(Request request) {
        return context.tokenOf(request)
                .or(() -> context.backEnd()
                        .map(backEnd -> backEnd.headersOf(request).getOrDefault("cookie", "")))
                .orElse("");
    }

    String key() {
        return keyOf(session.id());
    }

    void changed() {
        stale.set(true);
    }

    void tick(long now) {
        if (stale.compareAndSet(true, false) || now - renewAt >= 0) {
            renewAt = now + renewal().toNanos();
            context.server().workers().execute(this::save);
        }
    }

    private Duration renewal() {
        return context.settings().restoreWindow().dividedBy(2);
    }

    synchronized void save() {
        if (!ended) {
            context.savedSessions()
                    .save(
                            key(),
                            source.snapshot(true),
                            context.settings().restoreWindow().plus(renewal()));
        }
    }

    synchronized void end(SessionEnd end) {
        ended = true;
        switch (end.cause()) {
            case CLIENT, LOST, RESTART, SILENT, TOO_SLOW ->
                context.savedSessions()
                        .save(key(), source.snapshot(false), context.settings().restoreWindow());
            default -> context.savedSessions().forget(key());
        }
    }
}
