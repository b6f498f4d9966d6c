package io.cryo.client;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The server answered a call with a JSON-RPC error. */
public final class CallException extends ClientException {
    private static final long serialVersionUID = 1L;

    private final int code;
    private final @Nullable String data;

    /** An error as the server sent it, with its data as JSON. */
    public CallException(int code, String message, @Nullable String data) {
        super(message, null);
        this.code = code;
        this.data = data;
    }

    /** One of the constants of {@link io.cryo.rpc.RpcException}, a standard JSON-RPC code, or the application's own. */
    public int code() {
        return code;
    }

    /** The error's {@code data}, as JSON. */
    public Optional<String> data() {
        return Optional.ofNullable(data);
    }
}
