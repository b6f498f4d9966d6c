package io.cryo.internal.bayeux;

import io.cryo.ConnectRequest;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.http.BadRequestException;
import io.cryo.internal.http.BodyDecoder;
import io.cryo.internal.http.EventStream;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Form;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.transport.Payload;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * Serves the four plain HTTP transports (long polling, its cross-origin form, JSONP and event streams), at the mount
 * point and below it.
 */
final class PollingRoute implements HttpRoute {
    private static final Pattern PRINTABLE = Pattern.compile("[!-~]+");
    private static final Pattern LENGTH = Pattern.compile("[0-9]{1,9}");
    private static final Response BAD_REQUEST = Response.text(400, "Bad request");
    private static final Response TOO_LARGE = Response.text(413, "Request too large");
    private static final Response BUSY =
            Response.text(503, "Too many messages are pending").withHeader("Retry-After", "5");
    /** The path segments that CometD's clients append to the mount point. */
    private static final Set<String> MESSAGE_TYPES =
            Set.of("", "handshake", "connect", "disconnect", "subscribe", "unsubscribe", "publish");

    private static final Response PREFLIGHT = Response.empty(200)
            .withHeader("Access-Control-Allow-Methods", "POST, GET")
            .withHeader("Access-Control-Allow-Headers", "Accept, Authorization, Content-Type, Pragma, X-Requested-With")
            .withHeader("Access-Control-Max-Age", "86400");

    private final BayeuxContext context;
    private final Authenticator authenticator;
    private final MessageRouter router;

    PollingRoute(BayeuxContext context, MessageRouter router) {
        this.context = context;
        authenticator = context.server().authenticator();
        this.router = router;
    }

    /**
     * Leaves other paths below the mount point to the application, such as faye-authentication's {@code /faye/auth}.
     */
    @Override
    public boolean accepts(Request request) {
        String below = request.routePath()
                .substring(context.settings().path().length())
                .replaceAll("^/+|/$", "");
        boolean isGet = request.method().equals("GET");
        return MESSAGE_TYPES.contains(below)
                || (isGet
                        && request.parameter("jsonp").isPresent()
                        && messagesInQuery(request).isPresent())
                || (isGet && wantsEventStream(request) && ClientRegistry.hasIssuedFormat(below));
    }

    private static boolean wantsEventStream(Request request) {
        return request.headerList("Accept").stream().anyMatch(type -> isType(type, "text/event-stream"));
    }

    private static Optional<String> messagesInQuery(Request request) {
        return Form.lenientValue(request.rawQuery(), "message");
    }

    @Override
    public void handle(Exchange exchange) {
        Request request = exchange.request();
        boolean isGet = request.method().equals("GET");
        ConnectRequest page = isGet ? Jsonp.withOrigin(request) : request;
        if (!authenticator.origins().allows(page)) {
            respond(exchange, authenticator.count(RefusalReason.ORIGIN, page).response());
        } else if (request.method().equals("OPTIONS")) {
            respond(exchange, PREFLIGHT);
        } else if (request.method().equals("POST")) {
            readBody(exchange);
        } else if (!isGet) {
            respond(exchange, BAD_REQUEST);
        } else if (wantsEventStream(request)) {
            openStream(exchange);
        } else if (request.routePath().matches(".*\\.(js|map)")) {
            respond(exchange, Response.text(404, "Not found"));
        } else {
            Jsonp.callbackOf(request)
                    .ifPresentOrElse(
                            name -> serve(exchange, messagesInQuery(request), frame -> Jsonp.response(name, frame)),
                            () -> respond(exchange, BAD_REQUEST));
        }
    }

    /** Reads a POST body, after reserving memory for it. While too much is reserved, only small bodies are accepted. */
    private void readBody(Exchange exchange) {
        Request request = exchange.request();
        int max = context.settings().maxReadSize();
        int declared = request.header("Content-Length")
                .filter(LENGTH.asMatchPredicate())
                .map(Integer::parseInt)
                .orElse(context.settings().maxRequestSize());
        boolean isCompressed = BodyDecoder.isCompressed(request);
        ReadWindow unparsed = context.unauthenticatedInput().unparsed();
        if (isCompressed && unparsed.isPaused()) {
            respond(exchange, BUSY);
            return;
        }
        boolean isCheap = declared <= UnauthenticatedInput.SMALL_INPUT_BYTES && !isCompressed;
        int reserved = isCheap || declared > max || unparsed.isPaused() ? 0 : declared;
        int limit = reserved > 0 ? reserved : Math.min(max, UnauthenticatedInput.SMALL_INPUT_BYTES);
        if (reserved > 0) {
            unparsed.hold(reserved);
        }
        exchange.readBody(limit).whenComplete((body, failure) -> {
            boolean isCostly = failure == null
                    && body.filter(bytes -> isCompressed || bytes.length > UnauthenticatedInput.SMALL_INPUT_BYTES)
                            .isPresent();
            Executor thread = isCostly ? context.unauthenticatedInput().parser() : Runnable::run;
            thread.execute(() -> {
                if (reserved > 0) {
                    unparsed.release(reserved);
                }
                if (failure != null) {
                    respond(exchange, BAD_REQUEST);
                } else if (body.isEmpty()) {
                    respond(exchange, declared > max || limit >= declared ? TOO_LARGE : BUSY);
                } else {
                    serveBody(exchange, body.get());
                }
            });
        });
    }

    /**
     * Parses a body. Anything not labelled as JSON is a form, since Faye labels its cross-origin form as plain text.
     */
    private void serveBody(Exchange exchange, byte[] body) {
        Request request = exchange.request();
        try {
            String text = BodyDecoder.text(request, body, context.settings().maxRequestSize());
            boolean isJson = isType(request.header("Content-Type").orElse(""), "application/json");
            serve(exchange, isJson ? Optional.of(text) : Form.lenientValue(text, "message"), PollingRoute::json);
        } catch (BadRequestException unreadable) {
            respond(exchange, unreadable.response());
        }
    }

    private static boolean isType(String header, String mediaType) {
        return header.split(";", 2)[0].strip().toLowerCase(Locale.ROOT).equals(mediaType);
    }

    private static Response json(Payload frame) {
        return Response.of(200, "application/json; charset=utf-8", frame.bytes());
    }

    private void serve(Exchange exchange, Optional<String> text, Function<Payload, Response> format) {
        BayeuxSettings settings = context.settings();
        int size = text.map(String::length).orElse(0);
        boolean isOversize = size > settings.maxRequestSize();
        Optional<MessageBatch> batch = text.flatMap(given -> MessageBatch.read(given, settings));
        if (batch.isEmpty()) {
            respond(exchange, isOversize ? TOO_LARGE : BAD_REQUEST);
        } else if (size > settings.maxReadSize() || batch.get().size() > settings.maxBatch()) {
            respond(exchange, TOO_LARGE);
        } else if (router.isBusy(exchange.request(), batch.get().commands(), null)) {
            respond(exchange, BUSY);
        } else {
            answer(exchange, batch.get(), format);
        }
    }

    private void answer(Exchange exchange, MessageBatch batch, Function<Payload, Response> format) {
        MessageSource source = batch.size() == 1
                ? new MessageSource(exchange.request(), null, true, exchange::onAbandoned)
                : new MessageSource(exchange.request(), null, false, action -> {});
        List<CompletableFuture<EncodedReply>> stages = router.route(source, batch);
        CompletableFuture.allOf(stages.toArray(CompletableFuture<?>[]::new)).thenRun(() -> {
            List<EncodedReply> answers =
                    stages.stream().map(CompletableFuture::join).toList();
            exchange.respond(
                    withHeaders(exchange, format.apply(EncodedReply.join(answers))), EncodedReply.callbackOf(answers));
        });
    }

    /** Opens an event stream. The request has no message, so the extensions are shown an equivalent connect. */
    private void openStream(Exchange exchange) {
        Request request = exchange.request();
        BayeuxCommand connect = new BayeuxCommand(Json.toTree(new JsonObjectWriter()
                .add("channel", "/meta/connect")
                .add(
                        "clientId",
                        request.routePath().substring(request.routePath().lastIndexOf('/') + 1))
                .add("connectionType", "eventsource")));
        Optional<BayeuxClient> sender = context.clients().senderOf(connect);
        if (sender.isPresent() && router.isBusy(exchange.request(), List.of(connect), null)) {
            respond(exchange, BUSY);
        } else if (sender.isEmpty()
                || !sender.get().receive(0, 0, false, () -> {
                    bindStream(exchange, sender.get(), connect);
                    return CompletableFuture.completedFuture(true);
                })) {
            respond(exchange, Response.text(404, "Unknown client"));
        }
    }

    private void bindStream(Exchange exchange, BayeuxClient client, BayeuxCommand connect) {
        MessageSource source = new MessageSource(exchange.request(), null, false, action -> {});
        try {
            context.extensions().incoming(client.session(), source.request(), connect);
        } catch (BayeuxError refused) {
            respond(exchange, Response.text(403, refused.text()));
            return;
        }
        exchange.stream(
                withCors(exchange, EventStream.start()),
                link -> EventSourceTransport.open(context, client, source, connect, link));
    }

    private void respond(Exchange exchange, Response response) {
        exchange.respond(withHeaders(exchange, response));
    }

    private Response withHeaders(Exchange exchange, Response response) {
        return withCors(exchange, response.withHeader("Cache-Control", "no-cache, no-store"));
    }

    /**
     * Adds the CORS headers. Faye and CometD send credentials, so browsers need the origin named rather than a
     * wildcard. That is safe because a cookie alone authenticates nobody here.
     */
    private Response withCors(Exchange exchange, Response response) {
        Response varying = response.withHeader("Vary", "Origin");
        return exchange.request()
                .header("Origin")
                .filter(origin -> PRINTABLE.matcher(origin).matches()
                        && authenticator.origins().allows(exchange.request()))
                .map(origin -> varying.withHeader("Access-Control-Allow-Origin", origin)
                        .withHeader("Access-Control-Allow-Credentials", "true"))
                .orElse(varying);
    }
}
