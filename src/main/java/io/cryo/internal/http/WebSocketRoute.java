package io.cryo.internal.http;

import java.util.concurrent.CompletionStage;

/** Decides on a WebSocket upgrade before it happens. */
@FunctionalInterface
public interface WebSocketRoute {
    /** Never blocks. The stage completes normally and in bounded time, so a transport may wait for it. */
    CompletionStage<Upgrade> admit(Request request);
}
