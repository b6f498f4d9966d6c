package io.cryo.internal.cable;

import io.cryo.internal.auth.AllowedOrigins;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.http.BadRequestException;
import io.cryo.internal.http.BodyDecoder;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import java.util.Optional;
import java.util.function.Supplier;

/** Serves subscriptions as server-sent events. */
record SseRoute(CableContext context) implements HttpRoute {
    private static final String METHODS = "GET, POST, OPTIONS";
    private static final String ALLOW_ORIGIN = "Access-Control-Allow-Origin";

    @Override
    public void handle(Exchange exchange) {
        Request request = exchange.request();
        SseResponse response = new SseResponse(context, exchange, plain -> withCors(plain, request));
        switch (request.method()) {
            case "GET", "POST" ->
                context.authenticate(request).thenAccept(verdict -> {
                    if (verdict instanceof AuthResult.Admitted admitted) {
                        read(exchange, response, admitted);
                    } else {
                        response.refuse(((AuthResult.Refused) verdict).refusal());
                    }
                });
            case "OPTIONS" ->
                response.answer(Response.empty(200)
                        .withHeader("Access-Control-Allow-Methods", METHODS)
                        .withHeader(
                                "Access-Control-Allow-Headers",
                                printable(request, "Access-Control-Request-Headers")
                                        .orElse("Last-Event-ID")));
            default -> response.answer(Response.empty(405).withHeader("Allow", METHODS));
        }
    }

    private void read(Exchange exchange, SseResponse response, AuthResult.Admitted admitted) {
        if (exchange.request().method().equals("GET")) {
            open(response, admitted, () -> SseRequest.ofQuery(exchange.request()));
            return;
        }
        int limit = context.settings().maxCommandSize();
        exchange.readBody(limit)
                .thenAcceptAsync(
                        body -> body.ifPresentOrElse(
                                bytes -> openPosted(exchange.request(), response, admitted, bytes),
                                () -> response.answer(Response.text(413, "The body may have " + limit + " bytes\n"))),
                        context.server().workers());
    }

    private void openPosted(Request request, SseResponse response, AuthResult.Admitted admitted, byte[] body) {
        try {
            String text = BodyDecoder.text(request, body, context.settings().maxCommandSize());
            open(response, admitted, () -> SseRequest.ofBody(text));
        } catch (BadRequestException unreadable) {
            response.answer(unreadable.response());
        }
    }

    private static void open(SseResponse response, AuthResult.Admitted admitted, Supplier<SseRequest> reader) {
        SseRequest wanted;
        try {
            wanted = reader.get();
        } catch (IllegalArgumentException malformed) {
            response.answer(Response.text(400, malformed.getMessage() + "\n"));
            return;
        }
        response.open(admitted, wanted);
    }

    /** Adds the CORS headers. Only a trusted origin may read the response to a request that carried cookies. */
    private Response withCors(Response response, Request request) {
        AllowedOrigins origins = context.server().authenticator().origins();
        Optional<String> origin = printable(request, "Origin");
        Response varying = response.withHeader("Vary", "Origin");
        if (origin.isEmpty() || !origins.allows(request)) {
            return varying;
        }
        return origins.trusts(request)
                ? varying.withHeader(ALLOW_ORIGIN, origin.get()).withHeader("Access-Control-Allow-Credentials", "true")
                : varying.withHeader(ALLOW_ORIGIN, "*");
    }

    private static Optional<String> printable(Request request, String header) {
        return request.header(header).filter(value -> value.matches("[ -~]+"));
    }
}
