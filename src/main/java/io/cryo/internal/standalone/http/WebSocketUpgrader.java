package io.cryo.internal.standalone.http;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.standalone.tyrus.EndpointHost;
import io.cryo.internal.transport.rfc6455.Compression;
import io.cryo.internal.transport.rfc6455.DirectLink;
import io.cryo.internal.transport.rfc6455.Handshake;
import io.cryo.internal.transport.rfc6455.PerMessageDeflate;
import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.transport.rfc6455.Transport;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns a connection whose upgrade a route has accepted into a WebSocket. {@link DirectLink} does the framing on both
 * transports. On the default one, Cryo's messages then pass through the annotated endpoint.
 */
final class WebSocketUpgrader {
    private final Compression compression;
    /** Null with {@code cryo.transport=direct}. */
    private final @Nullable EndpointHost endpoint;

    WebSocketUpgrader(ServerContext server, Transport transport) {
        compression = Compression.start(server);
        endpoint = transport == Transport.DIRECT ? null : new EndpointHost(server);
    }

    /** Writes the 101 response, opens the route's link, and returns the reader for the socket's further bytes. */
    RawSocket.Reader upgrade(RawSocket socket, Request request, Upgrade.Accepted accepted) {
        PerMessageDeflate deflate = compression.negotiate(request, accepted);
        socket.write(List.of(ResponseHead.of(Handshake.accept(request, accepted, deflate))), written -> {});
        Upgrade.Accepted opened = endpoint == null
                ? accepted
                : new Upgrade.Accepted(
                        accepted.subprotocol(), accepted.maxMessageSize(), endpoint.openerFor(request, accepted));
        return DirectLink.open(socket, opened, deflate);
    }
}
