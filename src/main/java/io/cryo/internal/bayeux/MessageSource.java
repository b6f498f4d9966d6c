package io.cryo.internal.bayeux;

import io.cryo.internal.http.Request;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Where a message came from.
 *
 * @param socket null over HTTP
 * @param mayWait false in a batch, whose replies may share one response, so that a connect must not be held
 * @param onAbandoned takes an action for when the client gives up an HTTP request
 */
record MessageSource(
        Request request, @Nullable WebSocketTransport socket, boolean mayWait, Consumer<Runnable> onAbandoned) {}
