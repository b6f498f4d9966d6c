package io.cryo.internal.bayeux;

import io.cryo.internal.http.Request;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The request or socket on which a message arrived.
 *
 * @param socket null for HTTP
 * @param mayWait whether a connect may be held; false in a batch of several messages, whose replies may share one
 *     response
 * @param onAbandoned registers an action to run if the client abandons the HTTP request
 */
record MessageSource(
        Request request, @Nullable WebSocketTransport socket, boolean mayWait, Consumer<Runnable> onAbandoned) {}
