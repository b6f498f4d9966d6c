package io.cryo.internal.cable;

import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.cable.codec.Reply;
import java.util.List;
import java.util.Optional;

/** Whether an authenticated client gets a session, after the back end, if there is one, has been asked. */
sealed interface ConnectResult {
    /**
     * The client gets a session.
     *
     * @param remote present if there is a back end; whoever takes this result must call {@link RemoteConnection#end}
     * @param frames the frames that the back end sends the client first, including its own welcome
     */
    record Accepted(String sid, AuthResult.Admitted admitted, Optional<RemoteConnection> remote, List<Reply> frames)
            implements ConnectResult {}

    /** The client gets these frames and then the notice, which tells it whether to try again. */
    record Refused(List<Reply> frames, DisconnectNotice notice) implements ConnectResult {}
}
