package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.cable.codec.CableDialect;
import io.cryo.internal.http.EventStream;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Response;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.util.Timers;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;

/**
 * Answers one request for server-sent events. The status is sent only once the channels have accepted or rejected the
 * subscriptions. Safe from any thread.
 */
final class SseResponse {
    private static final SessionEnd REJECTED = SessionEnd.badInput("the subscription was rejected");
    private static final SessionEnd TIMED_OUT =
            new SessionEnd(SessionEnd.Cause.SERVER_FAULT, CloseCode.SERVER_FAULT, "the subscription took too long");

    private final CableContext context;
    private final Exchange exchange;
    private final UnaryOperator<Response> cors;
    private final AtomicBoolean answered = new AtomicBoolean();

    SseResponse(CableContext context, Exchange exchange, UnaryOperator<Response> cors) {
        this.context = context;
        this.exchange = exchange;
        this.cors = cors;
    }

    void answer(Response response) {
        if (answered.compareAndSet(false, true)) {
            exchange.respond(cors.apply(response));
        }
    }

    void refuse(RefusalReason refusal) {
        if (refusal.isRetryable()) {
            askToRetry(refusal.response());
        } else {
            answer(refusal.response());
        }
    }

    /**
     * Refuses for now. An {@code EventSource} never retries after a status other than 200, so it gets an empty stream.
     */
    private void askToRetry(Response refusal) {
        answer(SseRequest.isFromEventSource(exchange.request()) ? start() : refusal);
    }

    private Response start() {
        Response head = EventStream.start();
        return new Response(
                head.status(),
                head.headers(),
                EventStream.retry(context.settings().eventsRetry()).getBytes(UTF_8));
    }

    void open(AuthResult.Admitted admitted, SseRequest wanted) {
        context.connect(exchange.request(), admitted).thenAccept(result -> {
            if (result instanceof ConnectResult.Accepted accepted) {
                CableHandler.open(
                                context,
                                exchange.request(),
                                accepted,
                                CableDialect.ofEvents(wanted.encoding()),
                                this::refuse)
                        .ifPresent(handler -> subscribe(handler, wanted));
            } else {
                refuse(((ConnectResult.Refused) result).notice());
            }
        });
    }

    private void refuse(DisconnectNotice notice) {
        if (notice.asksToReconnect()) {
            askToRetry(Response.text(503, notice.reason() + "\n").withHeader("Retry-After", "5"));
        } else {
            answer(Response.text(401, notice.reason() + "\n").withHeader("WWW-Authenticate", "Bearer"));
        }
    }

    private void subscribe(CableHandler handler, SseRequest wanted) {
        Session session = handler.session();
        Timers.Cancellable deadline =
                handler.after(context.server().authenticator().handshakeTimeout(), () -> session.close(TIMED_OUT));
        session.onEnd(() -> askToRetry(
                Response.text(503, "The subscription could not be opened\n").withHeader("Retry-After", "5")));
        exchange.onAbandoned(() -> session.close(SessionEnd.LOST));
        wanted.subscriptions()
                .forEach((identifier, with) -> handler.commands()
                        .submit(() -> handler.subscriptions().subscribe(identifier, with.history(), with.presence())));
        handler.commands().submit(() -> {
            deadline.cancel();
            decide(handler, wanted);
            return OrderedCommands.DONE;
        });
    }

    private void decide(CableHandler handler, SseRequest wanted) {
        if (!handler.session().isOpen()) {
            return;
        }
        if (!handler.subscriptions().unanswered().isEmpty()) {
            handler.session().close(SessionEnd.SERVER_FAULT);
        } else if (handler.subscriptions().count() < wanted.subscriptions().size()) {
            answer(Response.text(400, "The subscription was rejected\n"));
            handler.session().close(REJECTED);
        } else if (answered.compareAndSet(false, true)) {
            exchange.stream(cors.apply(start()), link -> {
                CableConnection connection = new CableConnection(link, context.server(), wanted.encoding());
                connection.serve(handler);
                return connection;
            });
        }
    }
}
