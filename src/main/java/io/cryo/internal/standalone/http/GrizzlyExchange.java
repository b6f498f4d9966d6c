package io.cryo.internal.standalone.http;

import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Log;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** An {@link Exchange} in the standalone server: one request and its answer. No callback runs under its lock. */
final class GrizzlyExchange implements Exchange {
    /**
     * How long a client has to read an answer and send the next request's head. It is longer than common proxies keep
     * an idle connection.
     */
    private static final Duration NEXT_REQUEST_DEADLINE = Duration.ofSeconds(75);

    private static final Log LOG = Log.of(GrizzlyExchange.class);
    private static final Duration BODY_DEADLINE = Duration.ofSeconds(30);

    private enum State {
        WAITING,
        ANSWERED,
        STREAMING
    }

    private final GrizzlySocket socket;
    private final Request request;
    private final BodyCollector body;
    private final boolean isHttp11;
    private final boolean expectsContinue;
    private final CompletableFuture<Void> connectionEnd = new CompletableFuture<>();

    // Guarded by this.
    private State state = State.WAITING;
    private boolean keepAlive;
    private boolean inputEnded;

    /** Whether the route may keep the request waiting for as long as the client stays, as for a long poll. */
    private boolean held;

    GrizzlyExchange(GrizzlySocket socket, Request request, RequestHead head, boolean mayKeepAlive) {
        this.socket = socket;
        this.request = request;
        boolean hasBody = head.bodyLength() != 0;
        body = new BodyCollector(socket, head.bodyLength(), !hasBody);
        isHttp11 = head.isHttp11();
        expectsContinue = hasBody && isHttp11 && headerLists("Expect", "100-continue");
        keepAlive = mayKeepAlive && isHttp11 && !headerLists("Connection", "close");
        if (hasBody) {
            socket.awaitClient(BODY_DEADLINE);
        } else {
            socket.stopAwaitingClient();
        }
    }

    private boolean headerLists(String header, String entry) {
        return request.headerList(header).stream().anyMatch(entry::equalsIgnoreCase);
    }

    @Override
    public Request request() {
        return request;
    }

    void addToBody(ByteBuffer part, boolean isLast) {
        synchronized (this) {
            if (isLast && state != State.ANSWERED) {
                socket.stopAwaitingClient();
            }
        }
        body.add(part, isLast);
    }

    /** Whether the connection may go on to another request. If not, it closes after this one's answer. */
    synchronized boolean mayStartNextRequest() {
        keepAlive &= state == State.ANSWERED;
        return keepAlive;
    }

    /** Answers with the refusal, unless the route has answered, and ends the connection. */
    void refuse(Response refusal) {
        synchronized (this) {
            keepAlive = false;
        }
        respond(refusal);
        body.fail();
        socket.finish();
    }

    /**
     * Called when the client has closed its side after a whole request. It is either waiting for the answer or gone,
     * and only a write would tell which. For a long poll or a stream it counts as gone, because a message in the answer
     * could otherwise be lost.
     */
    void inputEnded() {
        boolean gone;
        boolean answered;
        synchronized (this) {
            inputEnded = true;
            keepAlive = false;
            answered = state == State.ANSWERED;
            gone = state == State.STREAMING || (held && !answered);
            if (!gone && !answered) {
                socket.awaitClient(NEXT_REQUEST_DEADLINE);
            }
        }
        if (gone) {
            socket.close();
        } else if (answered) {
            socket.finish();
        }
    }

    private void hold() {
        synchronized (this) {
            held = true;
            if (!inputEnded || state == State.ANSWERED) {
                return;
            }
        }
        socket.close();
    }

    void connectionEnded() {
        body.fail();
        connectionEnd.complete(null);
    }

    @Override
    public CompletionStage<Optional<byte[]>> readBody(int limit) {
        CompletableFuture<Optional<byte[]>> read = body.read(limit);
        synchronized (this) {
            if (expectsContinue && !read.isDone() && state == State.WAITING) {
                socket.write(List.of(ResponseHead.ascii("HTTP/1.1 100 Continue\r\n\r\n")), written -> {});
            }
        }
        return read;
    }

    @Override
    public void respond(Response response, WriteCallback callback) {
        CompletableFuture<Boolean> written = new CompletableFuture<>();
        // The lock is held up to the write, so that the next request's answer cannot overtake this one.
        synchronized (this) {
            if (state == State.WAITING) {
                state = State.ANSWERED;
                keepAlive &= body.isWhole();
                socket.awaitClient(NEXT_REQUEST_DEADLINE);
                socket.write(
                        whole(keepAlive ? response : response.withHeader("Connection", "close")), written::complete);
                if (!keepAlive) {
                    written.thenRun(socket::finish);
                }
            } else {
                written.complete(false);
            }
        }
        written.thenAccept(taken -> LOG.guard("Reporting an answer", () -> callback.done(taken)));
    }

    private List<ByteBuffer> whole(Response response) {
        if (response.status() == 204 || response.status() == 304) {
            return List.of(ResponseHead.of(response));
        }
        ByteBuffer head =
                ResponseHead.of(response.withHeader("Content-Length", String.valueOf(response.body().length)));
        boolean headOnly = request.method().equals("HEAD") || response.body().length == 0;
        return headOnly ? List.of(head) : List.of(head, ByteBuffer.wrap(response.body()));
    }

    @Override
    public void stream(Response start, Function<Link, LinkListener> opener) {
        synchronized (this) {
            if (state != State.WAITING) {
                throw new IllegalStateException("The request has been answered");
            }
            state = State.STREAMING;
        }
        GrizzlyResponseLink link = new GrizzlyResponseLink(socket, isHttp11, connectionEnd);
        link.writeStart(start);
        link.open(opener);
        hold();
    }

    @Override
    public void onAbandoned(Runnable action) {
        connectionEnd.thenRun(() -> {
            if (isWaiting()) {
                LOG.guard("Giving up a request", action);
            }
        });
        hold();
    }

    synchronized boolean isWaiting() {
        return state == State.WAITING;
    }

    synchronized boolean isStreaming() {
        return state == State.STREAMING;
    }
}
