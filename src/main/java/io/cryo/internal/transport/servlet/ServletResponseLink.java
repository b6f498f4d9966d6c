package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.http.ResponseLink;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import java.util.List;

/** A link on a servlet response that stays open. */
final class ServletResponseLink extends ResponseLink {
    private final AsyncRequest async;
    private final BodyWriter writer;
    private final SocketControl socket;

    ServletResponseLink(AsyncRequest async, BodyWriter writer, SocketControl socket) {
        this.async = async;
        this.writer = writer;
        this.socket = socket;
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        writer.write(messages.stream().map(WireMessage::joined).toList(), callback);
    }

    @Override
    protected void finish() {
        // The empty write waits for the earlier ones, since a close can come before even the head has gone out.
        writer.write(List.of(), written -> async.complete());
    }

    @Override
    protected void afterEnd(Runnable action) {
        async.afterEnd(action);
    }

    @Override
    public void abort() {
        async.abort(socket);
    }
}
