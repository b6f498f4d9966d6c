package io.cryo.internal.rpc;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.Box;
import io.cryo.CryoExtension;
import io.cryo.CryoSession;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonOutline;
import io.cryo.internal.session.OpenCalls;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionScope;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Tracing;
import io.cryo.rpc.RpcException;
import jakarta.json.JsonArray;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonStructure;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Answers the texts that are JSON-RPC, and leaves every other text to the application. */
final class RpcExtension implements CryoExtension {
    private static final Pattern STRUCTURE = Pattern.compile("\\s*+[\\[{]");
    private static final String VERSION_MEMBER = "jsonrpc";

    /** Roughly the heap bytes that a call in progress takes, in addition to its text. */
    private static final int CALL_OVERHEAD = 1024;

    // How much is read from a request that is too large.
    private static final Set<String> OUTLINED_MEMBERS = Set.of(VERSION_MEMBER, "method", "id");
    private static final int MAX_OUTLINED_ID_LENGTH = 256;
    private static final int MAX_OUTLINED_OBJECTS = 10_000;

    /** The limits on the length of a request, the calls in a batch and the size of a reply. */
    record Limits(long requestLength, int batchSize, int replyBytes) {}

    private final Map<String, Procedure> procedures;
    private final Limits limits;

    RpcExtension(Map<String, Procedure> procedures, Limits limits) {
        this.procedures = Map.copyOf(procedures);
        this.limits = limits;
    }

    @Override
    public String name() {
        return "cryo.rpc";
    }

    @Override
    public boolean afterReceiveText(CryoSession caller, Box<String> message) {
        String text = message.get();
        if (!STRUCTURE.matcher(text).lookingAt() || !text.contains('"' + VERSION_MEMBER + '"')) {
            return true;
        }
        Session session = SessionScope.resolve(caller);
        if (text.length() > limits.requestLength()) {
            return refuseOversize(session, text);
        }
        Optional<JsonValue> parsed = Json.parse(text);
        if (parsed.isEmpty()) {
            send(session, RpcResponses.error(JsonValue.NULL, RpcResponses.PARSE_ERROR, "Parse error"));
            return false;
        }
        boolean isBatch = parsed.get() instanceof JsonArray;
        List<JsonValue> requests = isBatch ? parsed.get().asJsonArray() : List.of(parsed.get());
        if (requests.stream().noneMatch(RpcExtension::isMeantAsRequest)) {
            return true;
        }
        answer(session, requests, isBatch, text.length());
        return false;
    }

    /** Sends an error and returns false, unless the text turns out not to be JSON-RPC and so is the application's. */
    private boolean refuseOversize(Session session, String text) {
        JsonOutline outline = JsonOutline.read(text, OUTLINED_MEMBERS, MAX_OUTLINED_ID_LENGTH, MAX_OUTLINED_OBJECTS);
        List<Map<String, JsonValue>> objects = outline.objects();
        if (!outline.isMalformed()
                && objects.stream().noneMatch(each -> each.containsKey(VERSION_MEMBER) && each.containsKey("method"))) {
            return true;
        }
        JsonValue id = outline.isArray() || objects.isEmpty()
                ? JsonValue.NULL
                : objects.get(0).getOrDefault("id", JsonValue.NULL);
        String problem = "A request may have at most " + limits.requestLength() + " characters";
        send(session, RpcResponses.error(id, RpcException.LIMIT, problem));
        return false;
    }

    /** Tells requests from responses. A response answers a request that the application sent, so it is passed on. */
    private static boolean isMeantAsRequest(JsonValue value) {
        return value instanceof JsonObject object
                && object.containsKey(VERSION_MEMBER)
                && (object.containsKey("method") || !(object.containsKey("result") || object.containsKey("error")));
    }

    private void answer(Session session, List<JsonValue> requests, boolean isBatch, int textLength) {
        if (requests.size() > limits.batchSize()) {
            send(
                    session,
                    RpcResponses.error(
                            JsonValue.NULL,
                            RpcException.LIMIT,
                            "A batch may have at most " + limits.batchSize() + " calls"));
            return;
        }
        CompletableFuture<Void> replied = new CompletableFuture<>();
        // Unanswered calls count against the read window, so a client that calls too fast is slowed down.
        int heldBytes = requests.size() * CALL_OVERHEAD + textLength;
        session.readWindow().hold(heldBytes);
        OpenCalls.untilSessionEnds(session, replied, CancellationException::new)
                .whenComplete((done, ended) -> session.readWindow().release(heldBytes));
        List<CompletableFuture<Optional<String>>> replies = requests.stream()
                .map(request -> run(session, request, replied, limits.replyBytes() / requests.size()))
                .toList();
        CompletableFuture.allOf(replies.toArray(CompletableFuture<?>[]::new)).whenComplete((done, never) -> {
            String joined =
                    replies.stream().flatMap(reply -> reply.join().stream()).collect(Collectors.joining(","));
            if (!joined.isEmpty()) {
                send(session, isBatch ? "[" + joined + "]" : joined);
            }
            replied.complete(null);
        });
    }

    /** Runs one request. The stage gives the response, or empty for a notification, and never fails. */
    private CompletableFuture<Optional<String>> run(
            Session session, JsonValue value, CompletionStage<Void> replied, int maxBytes) {
        JsonObject request = value instanceof JsonObject object ? object : JsonValue.EMPTY_JSON_OBJECT;
        JsonValue id = request.getOrDefault("id", JsonValue.NULL);
        boolean idIsLegal = id instanceof JsonString || id instanceof JsonNumber || id.equals(JsonValue.NULL);
        if (!idIsLegal
                || !request.getString(VERSION_MEMBER, "").equals("2.0")
                || !(request.get("method") instanceof JsonString method)
                || !(request.getOrDefault("params", JsonValue.EMPTY_JSON_ARRAY) instanceof JsonStructure params)) {
            return completedFuture(Optional.of(RpcResponses.error(
                    idIsLegal ? id : JsonValue.NULL, RpcResponses.INVALID_REQUEST, "Invalid Request")));
        }
        return call(method.getString(), new RpcCall(session, params, replied))
                .thenApply(json -> requireSize(RpcResponses.result(id, json), maxBytes))
                .exceptionally(failure -> RpcResponses.failure(id, method.getString(), failure))
                .thenApply(reply -> request.containsKey("id") ? Optional.of(reply) : Optional.<String>empty())
                .toCompletableFuture();
    }

    private CompletionStage<String> call(String method, RpcCall call) {
        Procedure procedure = procedures.get(method);
        // An unknown name is the client's own text, which must not become the name of a span.
        String known = procedure == null ? "_OTHER" : method;
        Tracing.Span span = call.session()
                .startSpan(known, Tracing.Kind.SERVER)
                .set("rpc.system", "jsonrpc")
                .set("rpc.method", known);
        try (Tracing.Scope scope = span.makeCurrent()) {
            return span.endWith(invoke(procedure, call));
        }
    }

    private static CompletionStage<String> invoke(@Nullable Procedure procedure, RpcCall call) {
        if (procedure == null) {
            return CompletableFuture.failedFuture(new RpcException(RpcResponses.METHOD_NOT_FOUND, "Method not found"));
        }
        try {
            return procedure.call(call);
        } catch (Exception failure) {
            return CompletableFuture.failedFuture(failure);
        }
    }

    private static String requireSize(String reply, int maxBytes) {
        // A char takes at most three bytes in UTF-8, so a short reply need not be encoded to be measured.
        if (reply.length() > maxBytes / 3 && Payload.text(reply).size() > maxBytes) {
            throw new RpcException(RpcException.LIMIT, "The result is larger than its share of cryo.max-message-size");
        }
        return reply;
    }

    private static void send(Session session, String reply) {
        session.sendOwn(QueuePolicy.RELIABLE, Payload.text(reply), null);
    }
}
