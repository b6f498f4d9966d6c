package io.cryo.internal.transport.servlet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.util.Timers;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.net.URLEncoder;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Reads the body of a request, also if one of the application's filters has already read, wrapped or parsed it. */
final class ServletRequestBody {
    private static final Duration DEADLINE = Duration.ofSeconds(30);

    private final long announced;
    /** Null if there is no body. */
    private final @Nullable InputStream source;
    /** Whether the source is the container's own stream, which can be read without holding a thread. */
    private final boolean isWaiting;

    private final HttpServletRequest request;
    private final AsyncRequest async;
    private final SocketControl socket;
    private final Timers timers;

    private ServletRequestBody(
            long announced,
            @Nullable InputStream source,
            boolean isWaiting,
            HttpServletRequest request,
            AsyncRequest async,
            SocketControl socket,
            Timers timers) {
        this.announced = announced;
        this.source = source;
        this.isWaiting = isWaiting;
        this.request = request;
        this.async = async;
        this.socket = socket;
        this.timers = timers;
    }

    /**
     * Finds where the body is now. Call this on the request's thread.
     *
     * @param wrapped the request as the last filter passed it on
     */
    static ServletRequestBody of(
            HttpServletRequest original,
            HttpServletRequest wrapped,
            AsyncRequest async,
            SocketControl socket,
            Timers timers)
            throws IOException {
        long announced = original.getContentLengthLong();
        if (announced == 0) {
            return new ServletRequestBody(0, null, false, wrapped, async, socket, timers);
        }
        ServletInputStream given = streamOf(wrapped);
        if (given != null && !given.equals(streamOf(original))) {
            // A wrapper's own stream, such as a copy that a filter has logged, rarely supports non-blocking reads.
            return new ServletRequestBody(-1, given, false, wrapped, async, socket, timers);
        }
        if (given == null || given.isFinished()) {
            // A finished stream may still hold the body: Grizzly's is finished as soon as all of it has arrived.
            byte[] rest = given == null ? new byte[0] : given.readAllBytes();
            InputStream whole = new ByteArrayInputStream(rest.length > 0 ? rest : formOf(wrapped));
            return new ServletRequestBody(-1, whole, false, wrapped, async, socket, timers);
        }
        return new ServletRequestBody(announced, given, true, wrapped, async, socket, timers);
    }

    /**
     * Wraps an upgrade request so that its body is empty. On Grizzly, a filter that read the real stream would block
     * until the first WebSocket frame.
     */
    static HttpServletRequest withoutBody(HttpServletRequest handshake) {
        return new HttpServletRequestWrapper(handshake) {
            @Override
            public ServletInputStream getInputStream() {
                return new NoBody();
            }

            @Override
            public BufferedReader getReader() {
                return new BufferedReader(Reader.nullReader());
            }
        };
    }

    private static final class NoBody extends ServletInputStream {
        @Override
        public int read() {
            return -1;
        }

        @Override
        public int read(byte[] target, int offset, int length) {
            return length == 0 ? 0 : -1;
        }

        @Override
        public boolean isFinished() {
            return true;
        }

        @Override
        public boolean isReady() {
            return true;
        }

        @Override
        public void setReadListener(ReadListener listener) {
            throw new IllegalStateException("A WebSocket handshake is not asynchronous");
        }
    }

    private static @Nullable ServletInputStream streamOf(HttpServletRequest request) throws IOException {
        try {
            return request.getInputStream();
        } catch (IllegalStateException readAsText) {
            return null;
        }
    }

    /**
     * Encodes a form body again from its parameters. The container consumes the original as soon as a filter asks for a
     * parameter.
     */
    private static byte[] formOf(HttpServletRequest request) {
        String type = request.getContentType();
        if (type == null || !type.toLowerCase(Locale.ROOT).startsWith("application/x-www-form-urlencoded")) {
            return new byte[0];
        }
        // Encoding with the character set that the container decoded with gives the client's bytes back.
        Charset charset =
                request.getCharacterEncoding() == null ? ISO_8859_1 : Charset.forName(request.getCharacterEncoding());
        StringJoiner form = new StringJoiner("&");
        request.getParameterMap().forEach((name, values) -> {
            for (String value : values) {
                form.add(URLEncoder.encode(name, charset) + "=" + URLEncoder.encode(value, charset));
            }
        });
        return form.toString().getBytes(US_ASCII);
    }

    /** Completes with the body, or with nothing if it is longer than the limit. */
    CompletableFuture<Optional<byte[]>> read(int limit) {
        CompletableFuture<Optional<byte[]>> body = new CompletableFuture<>();
        Timers.Cancellable deadline = timers.after(DEADLINE, () -> {
            async.abort(socket);
            body.completeExceptionally(new IOException("The body stalled"));
        });
        body.whenComplete((bytes, failure) -> deadline.cancel());
        async.afterEnd(() -> {
            if (!body.isDone()) {
                body.completeExceptionally(new IOException("The client went away"));
            }
        });
        async.run(() -> {
            if (announced > limit) {
                body.complete(Optional.empty());
            } else if (source == null) {
                body.complete(Optional.of(new byte[0]));
            } else if (isWaiting && source instanceof ServletInputStream input) {
                input.setReadListener(
                        new BodyReader(input, async, socket.readsPastBody() ? announced : -1, limit, body));
            } else {
                InputStream blocking = source;
                async.runBlocking(() -> readBlocking(blocking, limit, body));
            }
        });
        // Some containers do not report that a form has been consumed, and give an empty body instead.
        return body.thenApply(read -> read.map(bytes -> bytes.length == 0 && announced > 0 ? formOf(request) : bytes));
    }

    private void readBlocking(InputStream input, int limit, CompletableFuture<Optional<byte[]>> body) {
        try {
            byte[] bytes = input.readNBytes(limit);
            body.complete(input.read() < 0 ? Optional.of(bytes) : Optional.empty());
        } catch (IOException | RuntimeException failure) {
            body.completeExceptionally(new IOException("The body broke off", failure));
            async.complete();
        }
    }
}
