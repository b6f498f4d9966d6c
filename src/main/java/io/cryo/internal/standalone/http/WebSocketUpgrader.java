package io.cryo.internal.standalone.http;

import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.rfc6455.RawSocket;

/** Speaks WebSocket on connections whose 101 has been written. */
@FunctionalInterface
public interface WebSocketUpgrader {
    /** Opens the route's link, and returns what reads for it. */
    RawSocket.Reader open(RawSocket socket, Request request, Upgrade.Accepted accepted);
}
