package io.cryo.internal.client.socket;

import java.io.IOException;

/** A server or a proxy answered the upgrade request with an ordinary HTTP response. */
public final class RefusedException extends IOException {
    private static final long serialVersionUID = 1L;

    private final int status;
    private final String body;

    RefusedException(int status, String body) {
        super("HTTP " + status);
        this.body = body;
        this.status = status;
    }

    public int status() {
        return status;
    }

    /** The start of the response's body. It may quote the request, including the token. */
    public String body() {
        return body;
    }
}
