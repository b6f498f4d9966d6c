package io.cryo.internal.transport.websocket;

import jakarta.websocket.CloseReason;
import jakarta.websocket.DeploymentException;
import jakarta.websocket.Endpoint;
import jakarta.websocket.EndpointConfig;
import jakarta.websocket.MessageHandler;
import jakarta.websocket.PongMessage;
import jakarta.websocket.Session;
import jakarta.websocket.server.ServerContainer;
import jakarta.websocket.server.ServerEndpointConfig;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;

/** The endpoint at a path that the settings give; one instance serves one connection. */
public class RouteEndpoint extends Endpoint {
    private final Receiver receiver = new Receiver();

    /** Deploys an endpoint at each path but {@link CryoEndpoint#PATH}, where the annotated one is. */
    public static void deploy(ServerContainer container, Collection<String> paths) throws DeploymentException {
        for (String path : paths) {
            if (!path.equals(CryoEndpoint.PATH)) {
                container.addEndpoint(at(path));
            }
        }
    }

    public static ServerEndpointConfig at(String path) {
        return ServerEndpointConfig.Builder.create(RouteEndpoint.class, path)
                .configurator(new AdmissionConfigurator())
                .encoders(List.of(FrameEncoder.class))
                .build();
    }

    @Override
    @SuppressWarnings("Convert2Lambda") // Liberty reads a handler's message type from its generic interface.
    public void onOpen(Session session, EndpointConfig config) {
        session.addMessageHandler(ByteBuffer.class, new MessageHandler.Partial<ByteBuffer>() {
            @Override
            public void onMessage(ByteBuffer part, boolean last) {
                receiver.binary(part, last);
            }
        });
        session.addMessageHandler(String.class, new MessageHandler.Partial<String>() {
            @Override
            public void onMessage(String part, boolean last) {
                receiver.text(part, last);
            }
        });
        session.addMessageHandler(PongMessage.class, new MessageHandler.Whole<PongMessage>() {
            @Override
            public void onMessage(PongMessage pong) {
                receiver.pong();
            }
        });
        receiver.open(session);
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
