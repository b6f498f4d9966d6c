package io.cryo.internal.cryo;

import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.SessionRegistry;
import java.util.Optional;
import java.util.function.Consumer;

/** A client that has authenticated but has no session yet. It will get a new session, or resume its earlier one. */
record PendingSession(
        CryoContext context,
        Request request,
        ClientParameters client,
        AuthResult.Admitted admitted,
        boolean encrypted) {
    private SessionRegistry sessions() {
        return context.server().sessions();
    }

    /** Why the client cannot have a session now; empty if it can. */
    Optional<RefusalReason> refusal() {
        if (!sessions().isAccepting()) {
            return Optional.of(RefusalReason.SHUTTING_DOWN);
        }
        if (context.endedSids().contains(client.sid())) {
            return Optional.of(CryoRefusals.SID_ENDED);
        }
        Optional<Session> holder = sessions().find(client.sid());
        if (holder.isPresent()) {
            return mayTakeOver(holder.get()) ? Optional.empty() : Optional.of(RefusalReason.SID_IN_USE);
        }
        return sessions().refusalFor(admitted.identity());
    }

    /**
     * Whether this client may take over the open session that has its id. A client may reconnect before the server has
     * noticed that its old link is dead. The CALE handshake cannot be repeated, so encrypted sessions are excluded.
     */
    private boolean mayTakeOver(Session holder) {
        return holder.handler() instanceof CryoHandler
                && holder.isOpen()
                && !encrypted
                && !holder.isEncrypted()
                && holder.hasCredential(admitted.credential())
                && holder.identity().name().equals(admitted.identity().name());
    }

    /**
     * Resumes or opens the session for the connection, or gives {@code refused} the reason why not. The limits are
     * checked again, because they may have been reached since the upgrade was accepted.
     */
    Optional<CryoHandler> join(CryoConnection connection, Consumer<RefusalReason> refused) {
        Optional<Session> former = sessions().find(client.sid()).filter(this::mayTakeOver);
        if (former.isPresent() && sessions().isAccepting()) {
            CryoHandler handler = (CryoHandler) former.get().handler();
            if (handler.resume(client, connection)) {
                former.get().reauthenticate(admitted);
                return Optional.of(handler);
            }
            former.get().close(SessionEnd.REPLACED);
        }
        return sessions()
                .open(
                        client.sid(),
                        client.protocol(),
                        request,
                        admitted,
                        session -> new CryoHandler(session, this, connection),
                        refused)
                .map(session -> (CryoHandler) session.handler());
    }
}
