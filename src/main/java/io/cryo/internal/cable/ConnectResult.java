package io.cryo.internal.cable;

import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.cable.codec.Reply;
import java.util.List;
import java.util.Optional;

/** What becomes of a client that the gate has admitted, once a back end has had its say. */
sealed interface ConnectResult {
    /**
     * The client gets a session.
     *
     * @param remote present if there is a back end; whoever takes the login must end it
     * @param frames what the back end sends the client first, its own welcome among them
     */
    record Accepted(String sid, AuthResult.Admitted admitted, Optional<RemoteConnection> remote, List<Reply> frames)
            implements ConnectResult {}

    /** The client gets these frames and the farewell, which tells it whether to try again. */
    record Refused(List<Reply> frames, DisconnectNotice notice) implements ConnectResult {}
}
