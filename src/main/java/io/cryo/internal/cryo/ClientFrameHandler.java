package io.cryo.internal.cryo;

import io.cryo.ErrorReceived;
import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Payload;
import org.jspecify.annotations.Nullable;

/** Runs on the server, and acts on the frames that one session's client sends. Frames come one at a time. */
final class ClientFrameHandler extends FrameHandler {
    private final Session session;

    private final @Nullable SessionStreams streams;
    private final int maxMessageSize;

    private volatile Frame.@Nullable Ack byeAck;

    ClientFrameHandler(Session session, Heartbeat heartbeat, @Nullable SessionStreams streams, int maxMessageSize) {
        super(session.outbox(), heartbeat, streams);
        this.session = session;

        this.streams = streams;
        this.maxMessageSize = maxMessageSize;
    }

    /** The acknowledgement to send for the client's BYE frame; null if the client has sent none. */
    Frame.@Nullable Ack byeAck() {
        return byeAck;
    }

    @Override
    protected void onOtherFrame(Frame frame) throws BadFrameException {
        if (frame instanceof Frame.OfStream ofStream && streams != null) {
            onStreamFrame(streams, ofStream);
        } else if (frame instanceof Frame.ErrorText error) {
            onError(error);
        } else if (frame instanceof Frame.EndpointInfo info && streams != null) {
            onEndpointInfo(streams, info);
        } else if (frame instanceof Frame.Bye bye) {
            byeAck = new Frame.Ack(bye.ack());
            session.close(new SessionEnd(SessionEnd.Cause.CLIENT, CloseCode.GOODBYE, bye.reason()));
        } else if (session.isEncrypted()) {
            session.close(SessionEnd.badInput(CloseCode.CALE_FAILURE, "a handshake frame came after the handshake"));
        } else {
            session.close(
                    SessionEnd.badInput(CloseCode.CALE_MISMATCH, "this session is not encrypted; ask with cale=true"));
        }
    }

    @Override
    protected void onData(Frame.Data data) throws BadFrameException {
        Payload payload = data.payload();
        if (payload.size() > maxMessageSize) {
            session.close(SessionEnd.tooBig(maxMessageSize));
            return;
        }
        if (skipIfRepeated(data)) {
            return;
        }
        if (payload.isText()) {
            String text = textOf(payload);
            session.receive(payload.size(), OutgoingFrame.ack(data.ack()), () -> session.deliverText(text));
        } else {
            session.receive(
                    payload.size(), OutgoingFrame.ack(data.ack()), () -> session.deliverBinary(payload.bytes()));
        }
    }

    private void onStreamFrame(SessionStreams target, Frame.OfStream frame) throws BadFrameException {
        if (!target.peerHasStreams()) {
            session.close(SessionEnd.badInput(
                    CloseCode.SERVER_FAULT, "a stream frame from a client that announced no streams"));
        } else if (!(frame instanceof Frame.StreamChunk chunk)
                || session.withinRates(chunk.bytes().size())) {
            target.onFrame(frame);
        }
    }

    private void onError(Frame.ErrorText error) {
        OutgoingMessage acknowledgement = session.protocol() == Protocol.CRYO_2 ? null : OutgoingFrame.ack(error.ack());
        boolean isNotice = streams != null && streams.onNotice(error.text());
        session.receive(error.text().length(), acknowledgement, () -> {
            if (!isNotice) {
                session.fire(new ErrorReceived(session, error.text()));
            }
        });
    }

    private void onEndpointInfo(SessionStreams target, Frame.EndpointInfo info) throws BadFrameException {
        if (info.version() != Frame.EndpointInfo.OURS.version()) {
            throw new BadFrameException(
                    "protocol version " + Integer.toUnsignedString(info.version()) + " is not supported");
        }
        target.setPeerHasStreams(info.hasStreams());
        acknowledge(info.ack());
    }
}
