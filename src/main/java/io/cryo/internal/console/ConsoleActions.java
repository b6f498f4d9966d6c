package io.cryo.internal.console;

import io.cryo.CryoServer;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.json.Json;
import io.cryo.internal.util.Log;
import io.cryo.topic.Message;
import io.cryo.topic.Topics;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/**
 * Carries out the actions by which an operator changes something: publish, disconnect, revoke and drain. Each action is
 * logged before it is carried out.
 */
final class ConsoleActions {
    private static final Log LOG = Log.of(ConsoleActions.class);
    private static final int DEFAULT_DRAIN_SECONDS = 30;
    private static final int MAX_DRAIN_SECONDS = 3600;

    private final ServerContext server;
    private final ClusterQueries cluster;
    private final boolean allowed;

    ConsoleActions(ServerContext server, ClusterQueries cluster, boolean allowed) {
        this.server = server;
        this.cluster = cluster;
        this.allowed = allowed;
        cluster.answer(
                "close",
                command -> runIfForThisNode(
                        command, () -> server.service(CryoServer.class).closeSession(command.getString("session"))));
        cluster.answer(
                "drain",
                command -> runIfForThisNode(command, () -> {
                    LOG.info("This node drains, as " + command.getString("operator") + " asked in the console");
                    server.service(CryoServer.class).drain(Duration.ofSeconds(command.getInt("seconds")));
                    return true;
                }));
    }

    boolean areAllowed() {
        return allowed;
    }

    CompletionStage<JsonObjectBuilder> run(String action, RequestBody body, String operator) {
        if (!allowed) {
            throw new ApiException(403, "The console is read-only; " + ConsoleFeature.ACTIONS_KEY + " allows actions");
        }
        Topics topics = server.service(Topics.class);
        return switch (action) {
            case "publish" -> publish(topics, body.withOnly("topic", "text", "json"), operator);
            case "disconnect" -> disconnect(topics, body, operator);
            case "revoke" -> {
                String user = body.withOnly("user").text("user");
                log(operator, "revokes the tokens of " + user);
                yield topics.user(user).revokeTokens().thenApply(done -> JsonRows.object());
            }
            case "drain" -> {
                String node = body.withOnly("node", "seconds").text("node");
                int seconds = body.number("seconds", DEFAULT_DRAIN_SECONDS, 0, MAX_DRAIN_SECONDS);
                log(operator, "drains the node " + node + " over " + seconds + " s");
                yield askNode(
                        "drain", node, JsonRows.object().add("seconds", seconds).add("operator", operator));
            }
            default -> throw new ApiException(404, "The actions are publish, disconnect, revoke and drain");
        };
    }

    private static CompletionStage<JsonObjectBuilder> publish(Topics topics, RequestBody body, String operator) {
        String topic = TopicSelector.requireName(body.text("topic"));
        JsonValue json = body.json().get("json");
        if (body.json().containsKey("text") == (json != null)) {
            throw new ApiException(400, "Give either text or json");
        }
        Message message = json == null ? Message.text(body.text("text")) : Message.json(Json.serialize(json));
        log(operator, "publishes " + message.asBytes().length + " bytes to " + topic);
        return topics.get(topic)
                .publish(message)
                .thenApply(position ->
                        JsonRows.object().add("epoch", position.epoch()).add("offset", position.offset()));
    }

    private CompletionStage<JsonObjectBuilder> disconnect(Topics topics, RequestBody body, String operator) {
        if (body.json().containsKey("session")) {
            String session = body.withOnly("session", "node").text("session");
            String node = body.text("node");
            log(operator, "disconnects the session " + session + " on " + node);
            return askNode("close", node, JsonRows.object().add("session", session));
        }
        String user = body.withOnly("user").text("user");
        log(operator, "disconnects the user " + user);
        return topics.user(user).disconnect().thenApply(done -> JsonRows.object());
    }

    private CompletionStage<JsonObjectBuilder> askNode(String kind, String node, JsonObjectBuilder arguments) {
        return cluster.ask(kind, arguments.add("node", node).build()).thenApply(answers -> {
            JsonObject answer = answers.byNode().get(node);
            if (answer == null) {
                throw answers.missing().contains(node) || !answers.reachedOthers()
                        ? new ApiException(503, "That node did not answer, so it may not have acted")
                        : new ApiException(404, "No node has that name");
            }
            if (!answer.containsKey("done")) {
                throw new ApiException(403, "That node does not have " + ConsoleFeature.ACTIONS_KEY);
            }
            if (!answer.getBoolean("done")) {
                throw new ApiException(404, "That node has no such session");
            }
            return JsonRows.object();
        });
    }

    /** Runs the action if the command names this node, and this node's own setting allows actions. */
    private JsonObjectBuilder runIfForThisNode(JsonObject command, Supplier<Boolean> action) {
        return allowed && command.getString("node").equals(cluster.self())
                ? JsonRows.object().add("done", action.get())
                : JsonRows.object();
    }

    private static void log(String operator, String action) {
        LOG.info("In the console, " + operator + " " + action);
    }
}
