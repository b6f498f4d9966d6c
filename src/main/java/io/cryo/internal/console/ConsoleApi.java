package io.cryo.internal.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.json.Json;
import io.cryo.internal.util.Log;
import io.cryo.topic.TopicException;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Semaphore;

/** The route of the JSON API: checks the login, chooses what answers, and turns failures into statuses. */
final class ConsoleApi implements HttpRoute {
    private static final Log LOG = Log.of(ConsoleApi.class);
    private static final int MAX_BODY = 1 << 20;
    private static final int MAX_CONCURRENT = 32;
    private static final String TRACES = "traces/";

    /** The path below which this route serves. */
    final String root;

    private final ServerContext server;
    private final ConsoleLogin login;
    private final ConsoleLists lists;
    private final DeliveryTraces traces;
    private final ConsoleActions actions;
    private final Semaphore requestPermits = new Semaphore(MAX_CONCURRENT);

    /** Creates the route, and makes this node answer the consoles of the other nodes. */
    ConsoleApi(ServerContext server, ConsoleLogin login, boolean allowsActions, boolean showsPayloads) {
        this.server = server;
        this.login = login;
        root = ConsoleFeature.path(server) + "/api";
        ClusterQueries cluster = new ClusterQueries(server);
        NodeReport.answerThrough(cluster, server);
        lists = new ConsoleLists(server, cluster);
        traces = new DeliveryTraces(server, cluster, showsPayloads);
        actions = new ConsoleActions(server, cluster, allowsActions);
        cluster.start();
    }

    @Override
    public void handle(Exchange exchange) {
        String operator;
        try {
            operator = login.operatorOf(exchange.request());
        } catch (ApiException refused) {
            exchange.respond(failure(refused));
            return;
        }
        if (!requestPermits.tryAcquire()) {
            exchange.respond(failure(new ApiException(503, "The console has too many requests in progress")));
            return;
        }
        CompletionStage<Optional<byte[]>> body = exchange.request().method().equals("POST")
                ? exchange.readBody(MAX_BODY).exceptionally(stalled -> Optional.of(new byte[0]))
                : CompletableFuture.completedFuture(Optional.empty());
        body.thenComposeAsync(bytes -> route(exchange.request(), bytes, operator), server.workers())
                .thenApply(answer -> json(200, answer))
                .exceptionally(ConsoleApi::failure)
                .thenAccept(response -> {
                    requestPermits.release();
                    exchange.respond(response.withHeader(ConsoleLogin.PASS_HEADER, login.pass()));
                });
    }

    private CompletionStage<JsonObjectBuilder> route(Request request, Optional<byte[]> body, String operator) {
        String path = request.routePath().substring(root.length()).replaceAll("^/|/$", "");
        String method = request.method();
        if (path.startsWith("actions/") || path.equals("traces")) {
            if (!method.equals("POST")) {
                throw new ApiException(405, "POST");
            }
            return path.equals("traces")
                    ? traces.start(parse(request, body).withOnly("user", "topic", "seconds"))
                    : actions.run(path.substring(path.indexOf('/') + 1), parse(request, body), operator);
        }
        boolean isTrace = path.startsWith(TRACES);
        if (isTrace && method.equals("DELETE")) {
            return traces.stop(path.substring(TRACES.length()));
        }
        if (!method.equals("GET")) {
            throw new ApiException(405, isTrace ? "GET, DELETE" : "GET");
        }
        return isTrace ? traces.read(path.substring(TRACES.length())) : list(path, request);
    }

    private CompletionStage<JsonObjectBuilder> list(String name, Request request) {
        return switch (name) {
            case "nodes" -> lists.nodes().thenApply(nodes -> nodes.add("actions", actions.areAllowed()));
            case "sessions" -> lists.sessions(request);
            case "topics" -> lists.topics(request);
            case "events" -> lists.events();
            case "settings" -> lists.settings();
            default -> throw new ApiException(404, "The lists are nodes, sessions, topics, events and settings");
        };
    }

    private static RequestBody parse(Request request, Optional<byte[]> body) {
        // No HTML form can send this type, so a foreign page cannot act even in a browser that names no origin.
        if (!request.header("Content-Type").orElse("").toLowerCase(Locale.ROOT).startsWith("application/json")) {
            throw new ApiException(415, "Send Content-Type: application/json");
        }
        byte[] bytes = body.orElseThrow(() -> new ApiException(413, "The body is larger than 1 MiB"));
        if (Json.parse(new String(bytes, UTF_8)).orElse(null) instanceof JsonObject object) {
            return new RequestBody(object);
        }
        throw new ApiException(400, "The body must be a JSON object");
    }

    private static Response failure(Throwable thrown) {
        Throwable cause = thrown instanceof CompletionException wrapper && wrapper.getCause() != null
                ? wrapper.getCause()
                : thrown;
        String message = String.valueOf(cause.getMessage());
        if (cause instanceof ApiException known) {
            return switch (known.status) {
                case 401 -> error(401, message).withHeader("WWW-Authenticate", "Bearer");
                case 405 -> error(405, "This path takes " + message).withHeader("Allow", message);
                case 429 ->
                    error(429, message).withHeader("Retry-After", String.valueOf(ConsoleLogin.WINDOW.toSeconds()));
                default -> error(known.status, message);
            };
        }
        if (cause instanceof IllegalArgumentException) {
            return error(400, message);
        }
        if (cause instanceof TopicException) {
            return error(503, message);
        }
        LOG.warn("A request to the console failed", cause);
        return error(500, "Internal error; the server's log has the cause");
    }

    private static Response error(int status, String message) {
        return json(status, JsonRows.object().add("error", message));
    }

    private static Response json(int status, JsonObjectBuilder body) {
        return Response.of(
                        status, "application/json", Json.serialize(body.build()).getBytes(UTF_8))
                .withHeader("Cache-Control", "no-store");
    }
}
