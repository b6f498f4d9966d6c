package io.cryo.bench.cometd;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.cometd.server.BayeuxServerImpl;
import org.cometd.server.ext.AcknowledgedMessagesExtension;
import org.cometd.server.websocket.jetty.JettyWebSocketTransport;
import org.eclipse.jetty.server.Context;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.handler.ContextHandler;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;

/** CometD with its acknowledgement extension, on Jetty's own WebSocket and without servlets. */
public final class CometdServer {
    private CometdServer() {}

    /** Takes the port as its only argument. */
    public static void main(String[] arguments) throws Exception {
        Server jetty =
                new Server(new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(arguments[0])));
        ContextHandler context = new ContextHandler("/");
        context.setHandler(WebSocketUpgradeHandler.from(jetty, context));
        jetty.setHandler(context);
        jetty.start();

        BayeuxServerImpl bayeux = new BayeuxServerImpl();
        bayeux.setOption(Context.class.getName(), context.getContext());
        bayeux.setOption("transports", JettyWebSocketTransport.class.getName());
        bayeux.setOption("ws.cometdURLMapping", "/cometd");
        // By default each message is a frame and a write of its own, which would cost CometD several times as much.
        bayeux.setOption("ws.messagesPerFrame", 64);
        bayeux.addExtension(new AcknowledgedMessagesExtension());
        bayeux.start();
        System.out.println("CometD is ready");
    }
}
