package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.http.BadRequestException;
import io.cryo.internal.http.BodyDecoder;
import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Form;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.topic.TopicHub;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** The HTTP routes through which a back end in any language publishes, disconnects and asks who is present. */
record BackEndApi(CableContext context) {
    private static final String USERS = "/users";

    void publish(Exchange exchange) {
        if (!exchange.request().method().equals("POST")) {
            exchange.respond(
                    Response.text(422, "Broadcasts are sent with POST\n").withHeader("Allow", "POST"));
            return;
        }
        int limit = context.settings().maxBroadcastSize();
        CompletionStage<Response> answer = exchange.readBody(limit)
                .thenComposeAsync(
                        body -> body.map(bytes -> execute(exchange.request(), bytes))
                                .orElseGet(() -> tooLarge("A request", limit)),
                        context.server().workers());
        respond(exchange, answer);
    }

    private CompletionStage<Response> execute(Request request, byte[] body) {
        List<BroadcastParser.Instruction> instructions;
        try {
            instructions = BroadcastParser.parse(
                    BodyDecoder.text(request, body, context.settings().maxBroadcastSize()));
        } catch (BadRequestException unreadable) {
            // AnyCable's status for a body that it cannot read is 422.
            return completedFuture(
                    unreadable.status() == 400
                            ? Response.text(422, unreadable.getMessage() + "\n")
                            : unreadable.response());
        } catch (IllegalArgumentException malformed) {
            return completedFuture(Response.text(422, malformed.getMessage() + "\n"));
        }
        long limit = context.hub().maxMessageSize();
        if (instructions.stream().anyMatch(instruction -> instruction.size() > limit)) {
            return tooLarge("A message", limit);
        }
        return CompletableFuture.allOf(instructions.stream()
                        .map(instruction -> context.execute(instruction).toCompletableFuture())
                        .toArray(CompletableFuture[]::new))
                .thenApply(done -> Response.empty(201));
    }

    private static CompletionStage<Response> tooLarge(String what, long limit) {
        return completedFuture(Response.text(413, what + " may have at most " + limit + " bytes\n"));
    }

    /**
     * Lists a stream's members at {@code <prefix>/<stream>/users}. A slash in the stream's name may be sent unencoded,
     * because some servers refuse an encoded one.
     */
    void members(Exchange exchange, String prefix) {
        String rest = exchange.request().routePath().substring(prefix.length());
        Optional<String> stream = rest.endsWith(USERS) && rest.length() > USERS.length()
                ? Form.decode(rest.substring(1, rest.length() - USERS.length()).replace("+", "%2B"))
                        .filter(TopicSelector::isValidName)
                : Optional.empty();
        if (stream.isEmpty()) {
            exchange.respond(Response.text(404, "Ask for " + prefix + "/<stream>" + USERS + "\n"));
        } else if (!exchange.request().method().equals("GET")) {
            exchange.respond(Response.empty(405).withHeader("Allow", "GET"));
        } else {
            respond(
                    exchange,
                    context.hub()
                            .presence()
                            .members(stream.get())
                            .thenApply(members -> Response.of(
                                            200,
                                            "application/json",
                                            Reply.presenceInfo(members, true).getBytes(UTF_8))
                                    .withHeader("Cache-Control", "no-store")));
        }
    }

    private static void respond(Exchange exchange, CompletionStage<Response> answer) {
        answer.exceptionally(failure -> Response.text(
                                503, TopicHub.failureOf(failure).getMessage() + "\n")
                        .withHeader("Retry-After", "1"))
                .thenAccept(exchange::respond);
    }
}
