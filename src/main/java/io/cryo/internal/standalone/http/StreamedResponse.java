package io.cryo.internal.standalone.http;

import io.cryo.internal.http.Response;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.rfc6455.WebSocketFrames;
import io.cryo.internal.util.Log;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A link on a response that stays open. Nothing arrives on it, so there is nothing to pause or to ping. */
final class StreamedResponse implements Link {
    private static final Log LOG = Log.of(StreamedResponse.class);

    private record Ending(int code, String reason) {}

    private final GrizzlySocket socket;
    /** HTTP/1.0, which proxies still speak by default, has no chunks. */
    private final boolean chunked;

    private final CompletableFuture<Ending> ending = new CompletableFuture<>();

    /** A close sets this before its last write, since the client may hang up as soon as it has read that. */
    private volatile Ending cause = new Ending(WebSocketFrames.LOST, "");

    StreamedResponse(GrizzlySocket socket, boolean chunked) {
        this.socket = socket;
        this.chunked = chunked;
    }

    void open(Response start, Function<Link, LinkListener> opener, CompletableFuture<Void> connectionEnd) {
        Response head = start.withHeader("Connection", "close");
        List<ByteBuffer> pieces = new ArrayList<>();
        pieces.add(ResponseHead.of(chunked ? head.withHeader("Transfer-Encoding", "chunked") : head));
        pieces.addAll(chunk(List.of(WireMessage.of(Payload.binary(start.body())))));
        socket.write(pieces, written -> {});
        LinkListener listener;
        try {
            listener = opener.apply(this);
        } catch (RuntimeException failure) {
            abort();
            throw failure;
        }
        connectionEnd.thenRun(() -> ending.complete(cause));
        ending.thenAccept(how -> LOG.guard("Ending a response", () -> listener.onClosed(how.code(), how.reason())));
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        socket.write(chunk(messages), callback);
    }

    /** Nothing for no bytes, since an empty chunk would end the response. */
    private List<ByteBuffer> chunk(List<WireMessage> messages) {
        List<ByteBuffer> pieces = new ArrayList<>();
        long size = 0;
        for (WireMessage message : messages) {
            size += message.size();
            for (byte[] part : List.of(message.head(), message.body().bytes())) {
                if (part.length > 0) {
                    pieces.add(ByteBuffer.wrap(part));
                }
            }
        }
        if (chunked && size > 0) {
            pieces.add(0, ResponseHead.ascii(Long.toHexString(size) + "\r\n"));
            pieces.add(ResponseHead.ascii("\r\n"));
        }
        return pieces;
    }

    @Override
    public void ping() {}

    @Override
    public void pauseReading() {}

    @Override
    public void resumeReading() {}

    @Override
    public void close(int code, String reason) {
        cause = new Ending(code, reason);
        if (chunked) {
            socket.write(List.of(ResponseHead.ascii("0\r\n\r\n")), written -> {});
        }
        socket.finish();
        ending.complete(cause);
    }

    @Override
    public void abort() {
        socket.release();
    }
}
