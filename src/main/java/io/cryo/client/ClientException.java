package io.cryo.client;

import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** A client could not connect, or got no answer to a call. The message never holds the token. */
public class ClientException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int httpStatus;

    /** A failure, with its cause if there is one. */
    public ClientException(String message, @Nullable Throwable cause) {
        super(message, cause);
        httpStatus = 0;
    }

    /** An upgrade that the server refused with that status. */
    public ClientException(String message, int httpStatus) {
        super(message);
        this.httpStatus = httpStatus;
    }

    /** The status with which the server refused to connect, such as 401 for a bad token. */
    public OptionalInt httpStatus() {
        return httpStatus == 0 ? OptionalInt.empty() : OptionalInt.of(httpStatus);
    }
}
