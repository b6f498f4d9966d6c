package io.cryo.internal.standalone.http;

import io.cryo.internal.http.Response;
import io.cryo.internal.http.ResponseLink;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A link on a response of the standalone server that stays open. The connection ends with the response. */
final class GrizzlyResponseLink extends ResponseLink {
    private final GrizzlySocket socket;
    /** False for HTTP/1.0, which has no chunked encoding and which proxies still speak by default. */
    private final boolean chunked;

    private final CompletableFuture<Void> end = new CompletableFuture<>();

    GrizzlyResponseLink(GrizzlySocket socket, boolean chunked, CompletableFuture<Void> connectionEnd) {
        this.socket = socket;
        this.chunked = chunked;
        connectionEnd.thenRun(() -> end.complete(null));
    }

    /** Writes the status line, the headers and the first part of the body. */
    void writeStart(Response start) {
        Response head = start.withHeader("Connection", "close");
        List<ByteBuffer> pieces = new ArrayList<>();
        pieces.add(ResponseHead.of(chunked ? head.withHeader("Transfer-Encoding", "chunked") : head));
        pieces.addAll(chunk(List.of(WireMessage.of(Payload.binary(start.body())))));
        socket.write(pieces, written -> {});
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        socket.write(chunk(messages), callback);
    }

    /** Frames the messages as one chunk. If they have no bytes it returns nothing, as an empty chunk ends the body. */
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
    protected void finish() {
        if (chunked) {
            socket.write(List.of(ResponseHead.ascii("0\r\n\r\n")), written -> {});
        }
        socket.finish();
        end.complete(null);
    }

    @Override
    protected void afterEnd(Runnable action) {
        end.thenRun(action);
    }

    @Override
    public void abort() {
        socket.abort();
    }
}
