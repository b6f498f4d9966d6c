package io.cryo.internal.transport.servlet;

import io.cryo.internal.container.SocketControl;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.util.Timers;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/** An {@link Exchange} in a servlet container, on asynchronous and non-blocking I/O. */
final class ServletExchange implements Exchange {
    /** How long a client may take to read a whole answer. */
    private static final Duration ANSWER_DEADLINE = Duration.ofSeconds(60);

    private final Request request;
    private final ServletRequestBody body;
    private final HttpServletResponse servletResponse;
    private final AsyncRequest async;
    private final SocketControl socket;
    private final Timers timers;
    private final AtomicBoolean answered = new AtomicBoolean();

    ServletExchange(
            Request request,
            ServletRequestBody body,
            HttpServletResponse servletResponse,
            AsyncRequest async,
            SocketControl socket,
            Timers timers) {
        this.request = request;
        this.body = body;
        this.servletResponse = servletResponse;
        this.async = async;
        this.socket = socket;
        this.timers = timers;
    }

    @Override
    public Request request() {
        return request;
    }

    @Override
    public CompletionStage<Optional<byte[]>> readBody(int limit) {
        return body.read(limit);
    }

    @Override
    public void respond(Response response, WriteCallback callback) {
        if (answered.getAndSet(true)) {
            callback.done(false);
            return;
        }
        BodyWriter writer = begin(response, response.body().length);
        Timers.Cancellable deadline = timers.after(ANSWER_DEADLINE, () -> async.abort(socket));
        writer.write(List.of(response.body()), written -> {
            deadline.cancel();
            async.complete();
            callback.done(written);
        });
    }

    @Override
    public void stream(Response start, Function<Link, LinkListener> opener) {
        if (answered.getAndSet(true)) {
            throw new IllegalStateException("The request has been answered");
        }
        BodyWriter writer = begin(start, -1);
        writer.write(List.of(start.body()), written -> {});
        new ServletResponseLink(async, writer, socket).open(opener);
    }

    private BodyWriter begin(Response head, int length) {
        BodyWriter writer = new BodyWriter(async);
        async.run(() -> {
            Requests.setHead(servletResponse, head);
            if (length >= 0) {
                servletResponse.setContentLength(length);
            }
            writer.attach(servletResponse);
        });
        return writer;
    }

    @Override
    public void onAbandoned(Runnable action) {
        async.afterEnd(() -> {
            if (!answered.get()) {
                action.run();
            }
        });
    }
}
