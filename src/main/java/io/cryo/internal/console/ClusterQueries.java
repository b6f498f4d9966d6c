package io.cryo.internal.console;

import io.cryo.internal.cluster.ClusterSignals;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.json.Json;
import io.cryo.internal.util.Log;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Sends a question to every node through the broker, and gathers the answers. Nodes send no heartbeat for this. They
 * learn of each other from the questions and answers, and each node asks one question when it starts. Thread-safe.
 */
final class ClusterQueries {
    private static final Log LOG = Log.of(ClusterQueries.class);
    private static final String QUESTIONS = "console-question";
    private static final String ANSWERS = "console-answer-";
    private static final String HELLO = "hello";
    private static final String GOODBYE = "goodbye";

    /** The longest wait for a node. One that misses it is not waited for again until it is heard from. */
    private static final Duration TIMEOUT = Duration.ofMillis(1500);

    /**
     * If no question has been asked for the time {@link #PAUSE}, the next one waits at least this long. That finds
     * nodes which this one does not know, because their first question was lost.
     */
    private static final Duration DISCOVERY = Duration.ofMillis(250);

    private static final Duration PAUSE = Duration.ofSeconds(30);

    /** How long a node that has stopped answering is still named as missing. */
    private static final Duration MISSING_FOR = Duration.ofMinutes(5);

    /**
     * The answers to a question.
     *
     * @param missing the known nodes that did not answer
     * @param reachedOthers false if the broker did not take the question
     */
    record Answers(SortedMap<String, JsonObject> byNode, List<String> missing, boolean reachedOthers) {
        /** The rows of all answers, each with its node. */
        Stream<JsonObject> rows() {
            return byNode.entrySet().stream()
                    .flatMap(answer -> JsonRows.in(answer.getValue())
                            .map(row -> JsonRows.copy(row)
                                    .add("node", answer.getKey())
                                    .build()));
        }

        /** The start of a response, which says whether it is complete. */
        JsonObjectBuilder response() {
            JsonObjectBuilder response = JsonRows.object().add("missing", JsonRows.texts(missing.stream()));
            return reachedOthers
                    ? response
                    : response.add("problem", "The broker is away, so only this node has answered");
        }
    }

    /** A question that waits for answers. Guarded by the enclosing object's lock. */
    private static final class Pending {
        final SortedMap<String, JsonObject> answers = new TreeMap<>();
        final CompletableFuture<Answers> result = new CompletableFuture<>();
        boolean discovering;
        boolean sent;
    }

    private final ServerContext server;
    private final ClusterSignals signals;
    private final boolean hasOtherNodes;
    private final String self;
    private final Map<String, Function<JsonObject, JsonObjectBuilder>> handlers = new ConcurrentHashMap<>();

    // Guarded by this.
    private final Map<String, Pending> pending = new HashMap<>();
    private final Set<String> responsive = new TreeSet<>();
    private final Map<String, Long> silentSince = new TreeMap<>();
    private long lastAsked;

    ClusterQueries(ServerContext server) {
        this.server = server;
        signals = server.service(ClusterSignals.class);
        hasOtherNodes = server.settings()
                .text("cryo.broker")
                .filter(broker -> !broker.equalsIgnoreCase("memory"))
                .isPresent();
        // The host's name comes from the environment, because looking it up could delay the start. Containers, where
        // the name matters most, set this variable.
        String host = Objects.requireNonNullElse(System.getenv("HOSTNAME"), "").replaceAll("[^A-Za-z0-9._-]", "");
        self = (host.isEmpty() ? "node" : host) + "-"
                + UUID.randomUUID().toString().substring(0, 6);
        lastAsked = server.timers().nanos() - PAUSE.toNanos();
    }

    /** This node's name, which is new at each start. */
    String self() {
        return self;
    }

    /** Registers how this node answers one kind of question. The handler runs on a worker, and must not block. */
    void answer(String kind, Function<JsonObject, JsonObjectBuilder> handler) {
        handlers.put(kind, handler);
    }

    /**
     * Starts listening to the other nodes, and greets them when the server starts. Call it once all handlers are
     * registered.
     */
    void start() {
        if (hasOtherNodes) {
            answer(HELLO, arguments -> JsonRows.object());
            signals.onTransient(ANSWERS + self, text -> onAnswer(parse(text)));
            signals.onTransient(QUESTIONS, text -> onQuestion(parse(text)));
            server.onStart(() -> send("", HELLO, JsonValue.EMPTY_JSON_OBJECT));
            server.onStop(() -> send("", GOODBYE, JsonValue.EMPTY_JSON_OBJECT));
        }
    }

    /**
     * Asks every node. This node answers on the caller's thread. The stage completes on a worker, after
     * {@link #TIMEOUT} at the latest.
     */
    CompletableFuture<Answers> ask(String kind, JsonObject arguments) {
        Pending question = new Pending();
        question.answers.put(
                self,
                Objects.requireNonNull(handlers.get(kind)).apply(arguments).build());
        if (!hasOtherNodes) {
            return CompletableFuture.completedFuture(new Answers(question.answers, List.of(), true));
        }
        String id = UUID.randomUUID().toString();
        synchronized (this) {
            long now = server.timers().nanos();
            question.discovering = now - lastAsked >= PAUSE.toNanos();
            lastAsked = now;
            pending.put(id, question);
        }
        server.timers().after(DISCOVERY, () -> update(id, waiting -> waiting.discovering = false));
        server.timers().after(TIMEOUT, () -> finish(id));
        send(id, kind, arguments).whenComplete((nothing, failure) -> {
            if (failure == null) {
                update(id, waiting -> waiting.sent = true);
            } else {
                finish(id);
            }
        });
        return question.result;
    }

    private CompletionStage<Void> send(String id, String kind, JsonObject arguments) {
        JsonObject question = JsonRows.object()
                .add("id", id)
                .add("node", self)
                .add("kind", kind)
                .add("arguments", arguments)
                .build();
        return signals.sendTransient(QUESTIONS, Json.serialize(question));
    }

    private void onQuestion(JsonObject question) {
        String asker = question.getString("node");
        String kind = question.getString("kind");
        if (kind.equals(GOODBYE)) {
            forget(asker);
        } else if (!asker.equals(self)) {
            heardFrom(asker);
            // A node of a later release may ask what this one does not know; it then lists this node as missing.
            Function<JsonObject, JsonObjectBuilder> handler = handlers.get(kind);
            if (handler != null) {
                JsonObject answer = JsonRows.object()
                        .add("id", question.getString("id"))
                        .add("node", self)
                        .add("answer", handler.apply(question.getJsonObject("arguments")))
                        .build();
                signals.sendTransient(ANSWERS + asker, Json.serialize(answer)).exceptionally(failure -> {
                    LOG.debug(() -> "Could not answer the console of " + asker + ": " + failure);
                    return null;
                });
            }
        }
    }

    private void onAnswer(JsonObject answer) {
        String node = answer.getString("node");
        heardFrom(node);
        update(answer.getString("id"), waiting -> waiting.answers.put(node, answer.getJsonObject("answer")));
    }

    private synchronized void heardFrom(String node) {
        responsive.add(node);
        silentSince.remove(node);
    }

    private synchronized void forget(String node) {
        responsive.remove(node);
        silentSince.remove(node);
    }

    private synchronized void update(String id, Consumer<Pending> change) {
        Pending question = pending.get(id);
        if (question != null) {
            change.accept(question);
            if (question.sent
                    && !question.discovering
                    && question.answers.keySet().containsAll(responsive)) {
                finish(id);
            }
        }
    }

    private synchronized void finish(String id) {
        Pending question = pending.remove(id);
        if (question == null) {
            return;
        }
        long now = server.timers().nanos();
        List<String> missing = Stream.concat(responsive.stream(), silentSince.keySet().stream())
                .filter(node -> !question.answers.containsKey(node))
                .sorted()
                .toList();
        if (question.sent) {
            missing.forEach(node -> silentSince.putIfAbsent(node, now));
            missing.forEach(responsive::remove);
        }
        silentSince.values().removeIf(since -> now - since >= MISSING_FOR.toNanos());
        Answers answers = new Answers(question.answers, missing, question.sent);
        server.workers().execute(() -> question.result.complete(answers));
    }

    private static JsonObject parse(String text) {
        return Json.parse(text).orElseThrow().asJsonObject();
    }
}
