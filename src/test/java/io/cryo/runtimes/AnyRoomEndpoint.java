package io.cryo.runtimes;

import jakarta.websocket.OnMessage;
import jakarta.websocket.server.ServerEndpoint;

/** An application's own WebSocket endpoint, whose path template also matches Cryo's path. */
@ServerEndpoint("/{room}")
public class AnyRoomEndpoint {
    @OnMessage
    public String echo(String text) {
        return "room " + text;
    }
}
