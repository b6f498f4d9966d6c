package io.cryo.internal.transport.websocket;

import jakarta.websocket.Extension;
import jakarta.websocket.HandshakeResponse;
import jakarta.websocket.server.HandshakeRequest;
import jakarta.websocket.server.ServerEndpointConfig;
import java.util.List;
import java.util.Objects;

/** Makes a handshake do what its {@link AcceptedUpgrade} says, and hands that to the endpoint. */
public class UpgradeConfigurator extends ServerEndpointConfig.Configurator {
    /** The route has checked the origin. This refuses a request that reached the endpoint by another spelling. */
    @Override
    public boolean checkOrigin(String origin) {
        return AcceptedUpgrade.current() != null;
    }

    @Override
    public String getNegotiatedSubprotocol(List<String> supported, List<String> requested) {
        AcceptedUpgrade admission = AcceptedUpgrade.current();
        return admission == null
                ? ""
                : Objects.requireNonNullElse(admission.accepted().subprotocol(), "");
    }

    /** Compression would let a small frame stand for a huge message. */
    @Override
    public List<Extension> getNegotiatedExtensions(List<Extension> installed, List<Extension> requested) {
        return List.of();
    }

    @Override
    public void modifyHandshake(ServerEndpointConfig config, HandshakeRequest request, HandshakeResponse response) {
        AcceptedUpgrade admission = AcceptedUpgrade.current();
        if (admission != null) {
            config.getUserProperties().put(AcceptedUpgrade.KEY, admission);
        }
    }

    /** The endpoints need no injection, which would cost each connection time and memory. */
    @Override
    public <T> T getEndpointInstance(Class<T> type) {
        return type.cast(new RouteEndpoint());
    }
}
