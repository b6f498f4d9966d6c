package io.cryo.internal.http;

/** An HTTP request whose head or body is malformed, too large, or could be read in two ways. */
public final class BadRequestException extends Exception {
    private static final long serialVersionUID = 1L;

    private final int status;

    /** The message is sent to the client, so it never quotes the request. */
    public BadRequestException(int status, String message) {
        super(message, null, false, false);
        this.status = status;
    }

    public BadRequestException(String message) {
        this(400, message);
    }

    public int status() {
        return status;
    }

    public Response response() {
        return Response.text(status, getMessage() + "\n");
    }
}
