package io.cryo.internal.standalone.http;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.BadRequestException;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.RouteChoice;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import io.cryo.internal.transport.rfc6455.Handshake;
import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.util.Log;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.glassfish.grizzly.Buffer;
import org.jspecify.annotations.Nullable;

/**
 * Parses one connection's requests and passes them to their routes, until one of them upgrades the connection. It runs
 * on the connection's selector thread.
 */
final class HttpConnection implements RequestParser.Handler {
    private static final Log LOG = Log.of(HttpConnection.class);
    private static final Duration FIRST_REQUEST_DEADLINE = Duration.ofSeconds(20);
    /** Bounds the bytes queued for a client that sends requests and never reads the answers. */
    private static final int MAX_UNREAD_ANSWERS = 1 << 20;

    private final GrizzlySocket socket;
    private final ServerContext server;
    private final WebSocketUpgrader webSockets;

    // Also read by the thread that ends the connection.
    private volatile @Nullable GrizzlyExchange exchange;
    private volatile RawSocket.@Nullable Reader upgraded;
    private volatile boolean ended;

    /** Null between requests. */
    private @Nullable RequestParser parser;

    /** The exchange whose head has been parsed and whose body is still arriving, if there is one. */
    private @Nullable GrizzlyExchange incomplete;

    /** The exchange that has yet to go to its route. It waits until the bytes that came with its head are parsed. */
    private @Nullable GrizzlyExchange undispatched;

    private boolean inputEnded;

    /**
     * Whether a request has arrived before the last one was answered. It is ignored, and the connection closes after
     * that answer, so the client must send it again.
     */
    private boolean pipelined;

    HttpConnection(GrizzlySocket socket, ServerContext server, WebSocketUpgrader webSockets) {
        this.socket = socket;
        this.server = server;
        this.webSockets = webSockets;
        socket.awaitClient(FIRST_REQUEST_DEADLINE);
    }

    /** Reads an upgraded connection without TLS straight from its socket. For any other connection it returns false. */
    boolean tryReadPastFilters(ByteBuffer scratch) {
        RawSocket.Reader reader = upgraded;
        if (reader == null || socket.isSecure()) {
            return false;
        }
        ByteBuffer bytes = socket.readPastFilters(scratch, socket::close);
        if (!socket.isFinishing() && !LOG.guard("Reading a connection", () -> reader.onBytes(bytes))) {
            socket.abort();
        }
        return true;
    }

    boolean isUpgraded() {
        return upgraded != null;
    }

    /** Reads the socket of a connection that is not upgraded. */
    ByteBuffer read(ByteBuffer scratch) {
        return socket.readPastFilters(scratch, this::onInputEnd);
    }

    private void onInputEnd() {
        inputEnded = true;
        socket.endInput();
        GrizzlyExchange current = exchange;
        if (socket.isFinishing()) {
            return;
        }
        if (parser != null) {
            refuse(new BadRequestException("The request ended before it was complete"));
        } else if (current != null) {
            current.inputEnded();
        } else {
            socket.close();
        }
    }

    /** Handles bytes that have arrived, after any TLS decryption. */
    void onBytes(Buffer arrived) {
        ByteBuffer bytes = onHeap(arrived);
        try {
            while (bytes.hasRemaining() && upgraded == null && !pipelined && !socket.isFinishing()) {
                parse(bytes);
            }
        } catch (BadRequestException bad) {
            refuse(bad);
        }
        RawSocket.Reader reader = upgraded;
        if (reader != null && bytes.hasRemaining() && !socket.isFinishing()) {
            reader.onBytes(bytes);
        }
    }

    private static ByteBuffer onHeap(Buffer bytes) {
        if (bytes.hasArray()) {
            return ByteBuffer.wrap(bytes.array(), bytes.arrayOffset() + bytes.position(), bytes.remaining());
        }
        byte[] copy = new byte[bytes.remaining()];
        bytes.get(copy);
        return ByteBuffer.wrap(copy);
    }

    private void parse(ByteBuffer bytes) throws BadRequestException {
        RequestParser current = parser;
        if (current == null) {
            if (!RequestParser.skipEmptyLines(bytes) || !mayStartNextRequest()) {
                return;
            }
            current = new RequestParser(this);
            parser = current;
        }
        current.parse(bytes);
        if (current.isDone()) {
            parser = null;
            incomplete = null;
        }
        GrizzlyExchange begun = undispatched;
        undispatched = null;
        if (begun != null) {
            dispatch(begun);
        }
    }

    private boolean mayStartNextRequest() {
        GrizzlyExchange last = exchange;
        pipelined = last != null && !last.mayStartNextRequest();
        if (socket.unwrittenBytes() > MAX_UNREAD_ANSWERS) {
            pipelined = true;
            socket.finish();
        }
        return !pipelined;
    }

    @Override
    public void onHead(RequestHead head, boolean isStrict) {
        Request asSent = new Request(
                head.method(), head.path(), head.path(), head.query(), head.headers(), socket.remoteAddress());
        Request request = server.proxies().resolve(asSent.overTls(socket.isSecure()));
        GrizzlyExchange begun = new GrizzlyExchange(socket, request, head, isStrict);
        exchange = begun;
        incomplete = begun;
        undispatched = begun;
    }

    @Override
    public void onBody(ByteBuffer part, boolean isLast) {
        Objects.requireNonNull(incomplete).addToBody(part, isLast);
    }

    /**
     * Answers a bad request and ends the connection.
     * Nothing after such a request on its connection can be trusted.
     */
    private void refuse(BadRequestException bad) {
        LOG.debug(() -> "Refused a request from " + socket.remoteAddress() + ": " + bad.getMessage());
        if (incomplete != null) {
            incomplete.refuse(bad.response());
            return;
        }
        Response refusal = bad.response();
        Response head = refusal.withHeader("Connection", "close")
                .withHeader("Content-Length", String.valueOf(refusal.body().length));
        socket.write(List.of(ResponseHead.of(head), ByteBuffer.wrap(refusal.body())), written -> {});
        socket.finish();
    }

    private void dispatch(GrizzlyExchange current) {
        Request request = current.request();
        boolean served = LOG.guard("Serving " + request, () -> {
            RouteChoice choice = server.routes().choose(request.routePath(), () -> request);
            if (choice instanceof RouteChoice.WebSocket webSocket) {
                admit(webSocket.route(), current);
            } else if (choice instanceof RouteChoice.Http http) {
                http.route().handle(current);
            } else if (choice instanceof RouteChoice.Unclaimed unclaimed) {
                unclaimed.fallback().handle(current);
            }
        });
        if (!served) {
            current.respond(Response.text(500, "Internal error"));
        }
    }

    private void admit(WebSocketRoute route, GrizzlyExchange current) {
        Optional<Response> fault = Handshake.fault(current.request());
        if (fault.isPresent()) {
            current.respond(fault.get());
            return;
        }
        route.admit(current.request()).whenComplete((answer, failure) -> {
            if (answer instanceof Upgrade.Accepted accepted) {
                socket.onReadingThread(() -> upgrade(current, accepted));
            } else if (answer instanceof Upgrade.Refused refused) {
                current.respond(refused.response());
            } else {
                LOG.warn("Deciding on " + current.request() + " failed", failure);
                current.respond(Response.text(500, "Internal error"));
            }
        });
    }

    private void upgrade(GrizzlyExchange current, Upgrade.Accepted accepted) {
        if (pipelined || incomplete != null || inputEnded) {
            current.respond(Response.text(400, "Nothing may follow an upgrade request before its answer"));
            return;
        }
        if (ended || socket.isFinishing()) {
            return;
        }
        RawSocket.Reader reader = webSockets.upgrade(socket, current.request(), accepted);
        upgraded = reader;
        exchange = null;
        if (ended) {
            reader.onEnd();
        }
    }

    /** Called when the connection has ended, on any thread. */
    void onEnd() {
        ended = true;
        socket.ended();
        RawSocket.Reader reader = upgraded;
        if (reader != null) {
            reader.onEnd();
        }
        GrizzlyExchange current = exchange;
        if (current != null) {
            current.connectionEnded();
        }
    }

    /** Whether closing now would cut something off. Safe from any thread. */
    boolean isBusy() {
        GrizzlyExchange current = exchange;
        return upgraded != null || socket.unwrittenBytes() > 0 || (current != null && current.isStreaming());
    }

    void close() {
        socket.close();
    }
}
