package io.cryo.internal.client;

import io.cryo.internal.cryo.FrameHandler;
import io.cryo.internal.cryo.Heartbeat;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.transport.Payload;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs in the Java client, and acts on the frames that the server sends. Guarded by the {@link ClientSession}'s lock.
 */
final class ServerFrameHandler extends FrameHandler {
    private final ClientOptions options;

    private final SessionStreams streams;
    private final ClientEvents events;

    /** The token from the server's session notice; null if none has come, as with another implementation's server. */
    private @Nullable String sessionToken;

    ServerFrameHandler(
            ClientOptions options, Outbox outbox, Heartbeat heartbeat, SessionStreams streams, ClientEvents events) {
        super(outbox, heartbeat, streams);
        this.options = options;

        this.streams = streams;
        this.events = events;
    }

    static String tooBig(ClientOptions options) {
        return "a message is larger than the client's limit of " + options.maxMessageSize() + " bytes";
    }

    static Optional<String> sessionToken(Frame frame) {
        return frame instanceof Frame.ErrorText error ? Notices.sessionToken(error.text()) : Optional.empty();
    }

    boolean mayResume() {
        return sessionToken != null;
    }

    /**
     * Takes the session token from a connection's first frame, if it had one, and says whether the session was resumed.
     */
    boolean begin(Optional<String> token) {
        boolean resumed = token.isPresent() && token.get().equals(sessionToken);
        sessionToken = token.orElse(null);
        onNewLink(resumed);
        return resumed;
    }

    @Override
    protected void onOtherFrame(Frame frame) throws BadFrameException {
        if (frame instanceof Frame.OfStream ofStream) {
            streams.onFrame(ofStream);
        } else if (frame instanceof Frame.ErrorText error) {
            if (!streams.onNotice(error.text())) {
                events.onError(error.text());
            }
        } else if (frame instanceof Frame.EndpointInfo info) {
            if (info.version() != Frame.EndpointInfo.OURS.version()) {
                throw new BadFrameException("the server speaks an unknown version of the protocol");
            }
            streams.setPeerHasStreams(info.hasStreams());
            acknowledge(info.ack());
        } else {
            throw new BadFrameException("a CALE handshake frame came out of turn");
        }
    }

    @Override
    protected void onData(Frame.Data data) throws BadFrameException {
        Payload payload = data.payload();
        if (payload.size() > options.maxMessageSize()) {
            throw new BadFrameException(tooBig(options));
        }
        if (skipIfRepeated(data)) {
            return;
        }
        if (payload.isText()) {
            events.onText(textOf(payload));
        } else {
            events.onBinary(payload.bytes());
        }
        acknowledge(data.ack());
    }
}
