package io.cryo.internal.standalone.http;

import io.cryo.internal.http.Response;

/** A request that is malformed or could be read in two ways. Nothing after it on its connection can be trusted. */
final class BadRequestException extends Exception {
    private static final long serialVersionUID = 1L;

    private final int status;

    /** The message is sent to the client, so it never quotes the request. */
    BadRequestException(int status, String message) {
        super(message, null, false, false);
        this.status = status;
    }

    BadRequestException(String message) {
        this(400, message);
    }

    Response response() {
        return Response.text(status, getMessage() + "\n");
    }
}
