package io.cryo.internal.transport;

/**
 * The WebSocket close codes that this project sends or acts on. Those below 3000 are the standard ones of RFC 6455 and
 * IANA. Those from 4000 are the server's own: the application sees them in {@code SessionClosed} for every protocol,
 * and Cryo clients see them in the close frame.
 */
public final class CloseCode {
    public static final int NORMAL = 1000;
    public static final int GOING_AWAY = 1001;
    public static final int PROTOCOL_ERROR = 1002;
    /** A binary message came where only text is understood, or the reverse. */
    public static final int UNSUPPORTED_DATA = 1003;
    /** The close frame had no code. This code is only reported, never sent. */
    public static final int NO_STATUS = 1005;
    /** The connection ended without a close frame. This code is only reported, never sent. */
    public static final int LOST = 1006;
    /** A message's content is malformed, such as text that is not UTF-8. */
    public static final int INVALID_PAYLOAD = 1007;

    public static final int POLICY_VIOLATION = 1008;
    public static final int TOO_BIG = 1009;
    public static final int INTERNAL_ERROR = 1011;
    public static final int SERVICE_RESTART = 1012;
    public static final int TRY_AGAIN_LATER = 1013;
    public static final int BAD_GATEWAY = 1014;

    /** One side ended the session on purpose. Cryo clients do not reconnect after this code. */
    public static final int GOODBYE = 4000;
    /** The client sent bad input, was too slow or broke a limit. */
    public static final int CLIENT_FAULT = 4001;
    /** The server failed or is being drained. Most Cryo clients reconnect after this code. */
    public static final int SERVER_FAULT = 4002;
    /** One side uses Cryo's encryption (CALE) and the other does not. */
    public static final int CALE_MISMATCH = 4010;
    /** The CALE handshake failed or stalled, or a handshake frame came after it. */
    public static final int CALE_FAILURE = 4011;

    /** The longest reason, in UTF-8 bytes, that fits in a close frame beside the code. */
    public static final int MAX_REASON_BYTES = 123;

    private CloseCode() {}

    /** The code that reports a refused upgrade to a client that cannot read HTTP statuses: 4401 for 401, and so on. */
    public static int forHttpStatus(int status) {
        return 4000 + status;
    }

    /** Whether the code may appear in a close frame. */
    public static boolean isValidInFrame(int code) {
        return (code >= NORMAL && code <= UNSUPPORTED_DATA)
                || (code >= INVALID_PAYLOAD && code <= BAD_GATEWAY)
                || isValidForApplication(code);
    }

    /** Whether an application may close a session with the code. Browsers have the same rule. */
    public static boolean isValidForApplication(int code) {
        return code == NORMAL || (code >= 3000 && code <= 4999);
    }
}
