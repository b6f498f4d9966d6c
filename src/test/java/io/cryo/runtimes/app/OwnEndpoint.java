package io.cryo.runtimes.app;

import jakarta.websocket.OnMessage;
import jakarta.websocket.server.ServerEndpoint;

/** The application's own WebSocket endpoint, which must keep working beside Cryo. */
@ServerEndpoint("/own/socket")
public class OwnEndpoint {
    @OnMessage
    public String echo(String text) {
        return "own " + text;
    }
}
