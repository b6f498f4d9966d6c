package io.cryo.internal.transport;

/** The {@link CloseCode} and the reason with which a {@link Link} ended. */
public record CloseStatus(int code, String reason) {
    /** The connection ended without a close frame. */
    public static final CloseStatus LOST = new CloseStatus(CloseCode.LOST, "");
}
