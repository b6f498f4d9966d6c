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
 * Keeps one session's saved copy up to date. It also saves while the connection is open, because a client may reconnect
 * before its dead connection is noticed, and a node may crash. Safe from any thread.
 */
final class SessionSaver {

    private final CableContext context;
    private final Session session;
    private final CableHandler handler;
    private final AtomicBoolean stale = new AtomicBoolean();

    /** When the saved copy must be written again so that it does not expire. Used only by the timer thread. */
    private long renewAt;

    /** Guarded by this, which also keeps the saves in order. */
    private boolean ended;

    SessionSaver(CableContext context, Session session, CableHandler handler) {
        this.context = context;
        this.session = session;
        this.handler = handler;
        renewAt = context.server().timers().nanos();
    }

    Identity identity() {
        return session.identity();
    }

    /**
     * Returns the key under which this client's session with that id is saved. The id alone is no proof of ownership,
     * because pages pass it to the application. So the key also holds the user's name and roles, or the credentials if
     * the user has no name.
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

    /** Returns the token, or else the cookies: a back end may derive a nameless guest's state from a session cookie. */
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
        session.tickSoon();
    }

    void tick(long now) {
        if (stale.compareAndSet(true, false) || now - renewAt >= 0) {
            renewAt = now + renewal().toNanos();
            context.server().workers().execute(this::save);
        }
        session.tickAt(renewAt);
    }

    private Duration renewal() {
        return context.settings().restoreWindow().dividedBy(2);
    }

    synchronized void save() {
        if (!ended) {
            context.savedSessions()
                    .save(
                            key(),
                            handler.snapshot(true),
                            context.settings().restoreWindow().plus(renewal()));
        }
    }

    synchronized void end(SessionEnd end) {
        ended = true;
        switch (end.cause()) {
            case CLIENT, LOST, RESTART, SILENT, TOO_SLOW ->
                context.savedSessions()
                        .save(key(), handler.snapshot(false), context.settings().restoreWindow());
            default -> context.savedSessions().forget(key());
        }
    }
}
