package io.cryo.internal.cryo;

import io.cryo.internal.auth.Refusal;
import io.cryo.internal.auth.Verdict;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.Closure;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.Sessions;
import java.util.Optional;
import java.util.function.Consumer;

/** An authenticated client on its way to a session: a new one, or the one that it had before. */
record Arrival(
        CryoContext context, Request request, Applicant applicant, Verdict.Admitted admitted, boolean encrypted) {
    private Sessions sessions() {
        return context.core().sessions();
    }

    /** Why the client cannot have a session now. */
    Optional<Refusal> refusal() {
        if (!sessions().isAccepting()) {
            return Optional.of(Refusal.SHUTTING_DOWN);
        }
        if (context.endedSids().contains(applicant.sid())) {
            return Optional.of(Refusal.SID_ENDED);
        }
        Optional<Session> holder = sessions().find(applicant.sid());
        if (holder.isPresent()) {
            return mayTakeOver(holder.get()) ? Optional.empty() : Optional.of(Refusal.SID_IN_USE);
        }
        return sessions().refusalFor(admitted.identity());
    }

    /** A client may be back before its dead link was noticed. CALE cannot be redone, so it never takes over. */
    private boolean mayTakeOver(Session holder) {
        return holder.peer() instanceof CryoPeer
                && holder.isOpen()
                && !encrypted
                && !holder.isEncrypted()
                && holder.holds(admitted.credential())
                && holder.identity().name().equals(admitted.identity().name());
    }

    /** Gives the connection its session, or says why not: things may have changed since the upgrade was accepted. */
    Optional<CryoPeer> join(CryoConnection connection, Consumer<Refusal> refused) {
        Optional<Session> former = sessions().find(applicant.sid()).filter(this::mayTakeOver);
        if (former.isPresent() && sessions().isAccepting()) {
            CryoPeer peer = (CryoPeer) former.get().peer();
            if (peer.resume(applicant, connection)) {
                former.get().reauthenticate(admitted);
                return Optional.of(peer);
            }
            former.get().close(Closure.REPLACED);
        }
        return sessions()
                .open(
                        applicant.sid(),
                        applicant.protocol(),
                        request,
                        admitted,
                        session -> new CryoPeer(session, this, connection),
                        refused)
                .map(session -> (CryoPeer) session.peer());
    }
}
