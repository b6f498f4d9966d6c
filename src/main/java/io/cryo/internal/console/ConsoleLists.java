package io.cryo.internal.console;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.topic.TopicHub;
import io.cryo.topic.Member;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;

/** Answers the API's requests for lists, each by merging the answers of all nodes. */
final class ConsoleLists {
    private static final int DEFAULT_LIMIT = 50;
    private static final int MAX_LIMIT = 200;

    private final ClusterQueries cluster;
    private final TopicHub hub;

    ConsoleLists(ServerContext server, ClusterQueries cluster) {
        this.cluster = cluster;
        hub = server.service(TopicHub.class);
    }

    CompletableFuture<JsonObjectBuilder> nodes() {
        return cluster.ask("nodes", JsonValue.EMPTY_JSON_OBJECT)
                .thenApply(answers ->
                        answers.response().add("self", cluster.self()).add("nodes", JsonRows.array(answers.rows())));
    }

    CompletableFuture<JsonObjectBuilder> events() {
        return cluster.ask("events", JsonValue.EMPTY_JSON_OBJECT)
                .thenApply(answers -> answers.response()
                        .add(
                                "events",
                                JsonRows.array(answers.rows()
                                        .sorted(JsonRows.byTime().reversed())
                                        .limit(NodeReport.MAX_EVENTS))));
    }

    /** One row for each value that a setting has, with the nodes on which it has that value. */
    CompletableFuture<JsonObjectBuilder> settings() {
        return cluster.ask("settings", JsonValue.EMPTY_JSON_OBJECT).thenApply(answers -> {
            Map<JsonObject, List<String>> nodes = new LinkedHashMap<>();
            answers.byNode()
                    .forEach((node, answer) -> JsonRows.in(answer)
                            .forEach(row -> nodes.computeIfAbsent(row, unused -> new ArrayList<>())
                                    .add(node)));
            Stream<JsonObject> rows = nodes.entrySet().stream()
                    .map(row -> JsonRows.copy(row.getKey())
                            .add("nodes", JsonRows.texts(row.getValue().stream()))
                            .build())
                    .sorted(Comparator.comparing(row -> row.getString("name")));
            return answers.response().add("settings", JsonRows.array(rows));
        });
    }

    CompletableFuture<JsonObjectBuilder> sessions(Request request) {
        JsonObject query = queryOf(request, "id", "user", "topic", "search", "after");
        int limit = query.getInt("limit");
        Function<JsonObject, String> cursor = row -> NodeReport.cursorOf(row.getString("id"), row.getString("node"));
        return cluster.ask("sessions", query).thenApply(answers -> {
            List<JsonObject> rows =
                    answers.rows().sorted(Comparator.comparing(cursor)).toList();
            JsonObjectBuilder response = answers.response()
                    .add(
                            "total",
                            answers.byNode().values().stream()
                                    .mapToInt(answer -> answer.getInt("total"))
                                    .sum())
                    .add("sessions", JsonRows.array(rows.stream().limit(limit)));
            return rows.size() > limit ? response.add("next", cursor.apply(rows.get(limit - 1))) : response;
        });
    }

    CompletableFuture<JsonObjectBuilder> topics(Request request) {
        JsonObject query = queryOf(request, "name", "search", "after");
        int limit = query.getInt("limit");
        return cluster.ask("topics", query).thenCompose(answers -> {
            Map<String, Integer> subscribers = new TreeMap<>();
            // A topic that is asked for by name is shown even if nobody subscribes to it.
            if (query.containsKey("name")) {
                subscribers.put(TopicSelector.requireName(query.getString("name")), 0);
            }
            answers.rows()
                    .forEach(row -> subscribers.merge(row.getString("name"), row.getInt("subscribers"), Integer::sum));
            List<String> names = subscribers.keySet().stream().limit(limit).toList();
            JsonObjectBuilder response = answers.response();
            if (subscribers.size() > limit) {
                response.add("next", names.get(limit - 1));
            }
            List<CompletableFuture<JsonObject>> rows = names.stream()
                    .map(name -> describeTopic(name, subscribers.getOrDefault(name, 0)))
                    .toList();
            return CompletableFuture.allOf(rows.toArray(CompletableFuture<?>[]::new))
                    .thenApply(done ->
                            response.add("topics", JsonRows.array(rows.stream().map(CompletableFuture::join))));
        });
    }

    /**
     * Makes a topic's row, with its position and members from the broker. The row lacks both for a pattern, and while
     * the broker is unavailable.
     */
    private CompletableFuture<JsonObject> describeTopic(String name, int subscribers) {
        JsonObject bare = JsonRows.object()
                .add("name", name)
                .add("subscribers", subscribers)
                .build();
        if (TopicSelector.parse(name).isPattern()) {
            return CompletableFuture.completedFuture(bare);
        }
        return hub.position(name)
                .thenCombine(
                        hub.presence().members(name),
                        (position, members) -> JsonRows.copy(bare)
                                .add(
                                        "position",
                                        JsonRows.object()
                                                .add("epoch", position.epoch())
                                                .add("offset", position.offset()))
                                .add("memberCount", members.size())
                                .add(
                                        "members",
                                        JsonRows.texts(members.stream()
                                                .limit(NodeReport.MAX_NAMES)
                                                .map(Member::id)))
                                .build())
                .exceptionally(brokerUnavailable -> bare)
                .toCompletableFuture();
    }

    private static JsonObject queryOf(Request request, String... names) {
        String limit = request.parameter("limit").orElse(String.valueOf(DEFAULT_LIMIT));
        if (!limit.matches("[1-9][0-9]{0,8}")) {
            throw new ApiException(400, "limit must be a whole number of at least 1");
        }
        JsonObjectBuilder query = JsonRows.object().add("limit", Math.min(Integer.parseInt(limit), MAX_LIMIT));
        for (String name : names) {
            request.parameter(name).filter(value -> !value.isEmpty()).ifPresent(value -> query.add(name, value));
        }
        return query.build();
    }
}
