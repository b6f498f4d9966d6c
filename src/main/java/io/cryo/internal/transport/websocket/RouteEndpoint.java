package io.cryo.internal.transport.websocket;

import io.cryo.internal.transport.LinkListener;
import jakarta.websocket.CloseReason;
import jakarta.websocket.Endpoint;
import jakarta.websocket.EndpointConfig;
import jakarta.websocket.Session;

/**
 * The programmatic endpoint, which passes messages on as they are; one instance serves one connection. It serves every
 * protocol but Cryo.
 */
public class RouteEndpoint extends Endpoint {
    private final MessageReceiver receiver = new MessageReceiver(LinkListener::onBinary);

    @Override
    public void onOpen(Session session, EndpointConfig config) {
        AcceptedUpgrade upgrade = AcceptedUpgrade.claim(session);
        if (upgrade != null) {
            receiver.open(new SessionLink(session, upgrade), Integer.MAX_VALUE, () -> receiver.addHandlers(session));
        }
    }

    @Override
    public void onError(Session session, Throwable failure) {
        receiver.failed(failure);
    }

    @Override
    public void onClose(Session session, CloseReason reason) {
        receiver.closed(reason);
    }
}
