package io.cryo.internal.cryo;

import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Cryo3Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.cryo.stream.SessionStreams;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.util.Log;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether a client that connected as Cryo 3 speaks CAMP. The original CAMP client for Node sends Cryo 3's
 * request and the same ENDPOINT_INFO, but its pings and streams differ: a ping would crash it, and streams would arrive
 * with four bytes too many or too few. So before its first ping or download, a client that looks like it gets a probe.
 *
 * <p>The probe is two frames about a stream that does not exist. Cryo 3 reads them as a fetch and as "keep pushing",
 * and acknowledges both. CAMP reads them as a cancel, which it ignores, and a fetch, which it acknowledges.
 */
final class DialectCheck {
    private static final Log LOG = Log.of(DialectCheck.class);
    private static final String REMEDY = "a CAMP client must add x-camp-sid=1 to its URL";
    private static final Duration PROBE_DEADLINE = Duration.ofSeconds(3);

    // The probe's acknowledgement numbers. The outbox would reach these only after four billion frames.
    private static final int FIRST_ACK = 0xFFFFFFFD;
    private static final int SECOND_ACK = 0xFFFFFFFE;

    /** The stream id in the probe. Cryo 3 reads its first byte, 0, as the mode "push". */
    private static final int NO_SUCH_STREAM = 0x00FFFFFF;

    private enum State {
        /**
         * The request looks like one from the Node.js package ws. Both dialects' clients use that, but only CAMP's
         * sends ENDPOINT_INFO.
         */
        NODE_CLIENT,
        /** Such a client has sent ENDPOINT_INFO, so it may speak CAMP. */
        DOUBTFUL,
        /** The probe has been sent and not yet answered. */
        PROBED,
        SETTLED
    }

    private final ClientParameters client;
    private final boolean isForeignCryo3;
    private final @Nullable SessionStreams streams;

    // Written under this lock.
    private volatile State state;
    private long deadline;

    DialectCheck(ClientParameters client, Request request, @Nullable SessionStreams streams) {
        this.streams = streams;
        this.client = client;
        isForeignCryo3 =
                client.protocol() == Protocol.CRYO_3 && client.clientId().isEmpty();
        boolean likeWs = request.header("User-Agent").isEmpty()
                && request.header("Origin").isEmpty()
                && request.header("Sec-WebSocket-Extensions").isPresent();
        state = isForeignCryo3 && likeWs ? State.NODE_CLIENT : State.SETTLED;
    }

    /** Whether the dialect is still unknown, so that pings and streams must wait. */
    boolean isDoubtful() {
        State now = state;
        return now == State.DOUBTFUL || now == State.PROBED;
    }

    /** Looks at a frame from the client, and says how to end the session if it shows CAMP. */
    Optional<SessionEnd> inspect(Frame frame) {
        if (!isForeignCryo3) {
            return Optional.empty();
        }
        if (!(frame instanceof Frame.StreamStart start ? hasCampFields(start) : showsCamp(frame))) {
            return Optional.empty();
        }
        LOG.warn("Closed session " + client.sid() + ", which connected as Cryo 3 but speaks CAMP: " + REMEDY);
        return Optional.of(SessionEnd.badInput("connected as Cryo 3 but speaks CAMP; " + REMEDY));
    }

    /**
     * Whether a stream's start is really CAMP's. Read as Cryo 3, such a frame has a name that begins with the rest of
     * CAMP's wider size and then its mode, which is 0 or 1.
     */
    private static boolean hasCampFields(Frame.StreamStart start) {
        return start.name().chars().limit(5).anyMatch(c -> c <= 1);
    }

    private boolean showsCamp(Frame frame) {
        if (state == State.SETTLED) {
            return false;
        }
        synchronized (this) {
            if (state == State.NODE_CLIENT && frame instanceof Frame.EndpointInfo) {
                enter(State.DOUBTFUL);
            } else if (state == State.PROBED && frame instanceof Frame.Ack ack) {
                if (ack.ack() == FIRST_ACK) {
                    enter(State.SETTLED);
                }
                return ack.ack() == SECOND_ACK;
            }
            return false;
        }
    }

    private void enter(State next) {
        state = next;
        if (streams != null) {
            streams.setHeld(isDoubtful());
        }
    }

    /** Sends the probe, or stops waiting for a client that answers neither frame. */
    void probe(CryoConnection connection, long now) {
        synchronized (this) {
            if (state == State.PROBED && now - deadline >= 0) {
                enter(State.SETTLED);
            }
            if (state != State.DOUBTFUL) {
                return;
            }
            state = State.PROBED;
            deadline = now + PROBE_DEADLINE.toNanos();
        }
        // The probe bypasses the cipher, which is safe because only Cryo 2 has CALE.
        connection.writeDirectly(List.of(fetch(FIRST_ACK, false), fetch(SECOND_ACK, true)));
    }

    private WireMessage fetch(int ack, boolean camp) {
        return new Cryo3Codec(Long.parseUnsignedLong(client.sid()), camp)
                .encode(new Frame.StreamFetch(ack, NO_SUCH_STREAM, 0, 0));
    }

    /**
     * Adds the advice for CAMP clients to a close reason, since a frame that is invalid in Cryo 3 may be CAMP's ping.
     */
    SessionEnd explain(SessionEnd badInput) {
        return isDoubtful() && badInput.code() == CloseCode.CLIENT_FAULT
                ? SessionEnd.badInput(badInput.reason() + "; " + REMEDY)
                : badInput;
    }
}
