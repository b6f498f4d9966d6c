package io.cryo.internal.standalone;

import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.direct.RawSocket;

/** Speaks WebSocket on connections whose 101 has been written. */
@FunctionalInterface
interface WebSockets {
    /** Opens the route's link, and returns what reads for it. */
    RawSocket.Reader open(RawSocket socket, Request request, Upgrade.Accepted accepted);
}
