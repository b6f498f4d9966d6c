package io.cryo.internal.transport.websocket;

import jakarta.websocket.Extension;
import jakarta.websocket.HandshakeResponse;
import jakarta.websocket.server.HandshakeRequest;
import jakarta.websocket.server.ServerEndpointConfig;
import java.util.List;
import java.util.Objects;

/**
 * Negotiates a container's handshake as the current {@link AcceptedUpgrade} says, and passes that upgrade on to the
 * endpoint.
 */
public class UpgradeConfigurator extends ServerEndpointConfig.Configurator {
    /**
     * Refuses a request that no route has accepted, such as one that reached the endpoint's own path in another
     * spelling. The route has already checked the origin itself.
     */
    @Override
    public boolean checkOrigin(String origin) {
        return AcceptedUpgrade.current() != null;
    }

    @Override
    public String getNegotiatedSubprotocol(List<String> supported, List<String> requested) {
        AcceptedUpgrade upgrade = AcceptedUpgrade.current();
        return upgrade == null
                ? ""
                : Objects.requireNonNullElse(upgrade.accepted().subprotocol(), "");
    }

    /**
     * Refuses every extension. A container inflates a compressed message before we can check its size, so a small frame
     * could fill the heap.
     */
    @Override
    public List<Extension> getNegotiatedExtensions(List<Extension> installed, List<Extension> requested) {
        return List.of();
    }

    @Override
    public void modifyHandshake(ServerEndpointConfig config, HandshakeRequest request, HandshakeResponse response) {
        AcceptedUpgrade upgrade = AcceptedUpgrade.current();
        if (upgrade != null) {
            config.getUserProperties().put(AcceptedUpgrade.KEY, upgrade);
        }
    }

    /** Creates the endpoint without CDI. It needs no injection, which would cost each connection time and memory. */
    @Override
    public <T> T getEndpointInstance(Class<T> type) {
        return type.cast(new RouteEndpoint());
    }
}
