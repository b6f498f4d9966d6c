package io.cryo.internal.console;

import io.cryo.SessionStats;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.TrafficMeters;
import io.cryo.internal.topic.DeliveryListeners;
import io.cryo.internal.topic.SessionSubscription;
import io.cryo.internal.topic.TopicHub;
import io.cryo.internal.util.CountingMeter;
import io.cryo.internal.util.ReasonLog;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Answers the console's questions about this node. Each list is cut to one page here, so that no answer grows with the
 * number of sessions or topics.
 */
final class NodeReport {
    static final int MAX_EVENTS = 200;
    static final int MAX_NAMES = 20;

    private final ServerContext server;
    private final TopicHub hub;
    private final String node;
    private final Instant started;

    private NodeReport(ServerContext server, ClusterQueries cluster) {
        this.server = server;
        hub = server.service(TopicHub.class);
        node = cluster.self();
        started = server.timers().now();
    }

    /** Makes this node answer the cluster's questions about it. */
    static void answerThrough(ClusterQueries cluster, ServerContext server) {
        NodeReport report = new NodeReport(server, cluster);
        cluster.answer(
                "nodes", arguments -> JsonRows.of(Stream.of(report.figures().build())));
        cluster.answer("sessions", report::sessions);
        cluster.answer("topics", report::topics);
        cluster.answer("events", arguments -> report.events());
        cluster.answer("settings", arguments -> report.settings());
        // The counters begin to count when they are first read.
        TrafficMeters traffic = server.sessions().traffic();
        Stream.of(traffic.messagesIn(), traffic.messagesOut(), traffic.drops()).forEach(CountingMeter::total);
    }

    private JsonObjectBuilder figures() {
        TrafficMeters traffic = server.sessions().traffic();
        Runtime jvm = Runtime.getRuntime();
        return JsonRows.object()
                .add("started", started.toString())
                .add("accepting", server.sessions().isAccepting())
                .add("problems", JsonRows.texts(server.readinessProblems().values().stream()))
                .add("sessions", server.sessions().all().size())
                .add("received", traffic.messagesIn().total())
                .add("sent", traffic.messagesOut().total())
                .add("drops", traffic.drops().total())
                .add("gaps", server.service(DeliveryListeners.class).gaps())
                .add("memoryUsed", server.budget().used())
                .add("memoryLimit", server.budget().limit())
                .add("heapUsed", jvm.totalMemory() - jvm.freeMemory())
                .add("heapLimit", jvm.maxMemory());
    }

    /**
     * The key by which sessions are sorted and paged across the cluster. It includes the node, because clients choose
     * their session ids and two nodes may have the same one.
     */
    static String cursorOf(String sessionId, String node) {
        return sessionId + "@" + node;
    }

    private JsonObjectBuilder sessions(JsonObject query) {
        String id = query.getString("id", "");
        String user = query.getString("user", "");
        String topic = query.getString("topic", "");
        String search = query.getString("search", "").toLowerCase(Locale.ROOT);
        String after = query.getString("after", "");
        int limit = query.getInt("limit");
        int total = 0;
        TreeMap<String, Session> page = new TreeMap<>();
        for (Session session :
                user.isEmpty() ? server.sessions().all() : server.sessions().ofUser(user)) {
            if ((id.isEmpty() || id.equals(session.id()))
                    && (topic.isEmpty()
                            || selectorsOf(session).anyMatch(each -> each.text().equals(topic) || each.matches(topic)))
                    && (search.isEmpty() || textsOf(session).anyMatch(text -> contains(text, search)))) {
                total++;
                String cursor = cursorOf(session.id(), node);
                if (cursor.compareTo(after) > 0) {
                    page.put(cursor, session);
                    trim(page, limit);
                }
            }
        }
        int names = id.isEmpty() ? MAX_NAMES : Integer.MAX_VALUE;
        return JsonRows.of(page.values().stream().map(session -> describe(session, names)))
                .add("total", total);
    }

    /** Keeps one row more than a page, which shows that another page follows. */
    private static void trim(NavigableMap<String, ?> page, int limit) {
        if (page.size() > limit + 1) {
            page.pollLastEntry();
        }
    }

    private Stream<TopicSelector> selectorsOf(Session session) {
        return hub.subscriptionsOf(session).stream()
                .map(SessionSubscription::selector)
                .distinct();
    }

    private Stream<String> textsOf(Session session) {
        return Stream.concat(
                Stream.of(
                        session.identity().name(),
                        session.id(),
                        session.request().remoteAddress()),
                selectorsOf(session).map(TopicSelector::text));
    }

    private static boolean contains(String text, String lowerCase) {
        return text.toLowerCase(Locale.ROOT).contains(lowerCase);
    }

    private JsonObject describe(Session session, int maxNames) {
        SessionStats stats = session.stats();
        List<String> subscriptions =
                selectorsOf(session).map(TopicSelector::text).toList();
        JsonObjectBuilder row = JsonRows.object()
                .add("id", session.id())
                .add("user", session.identity().name())
                .add("protocol", Settings.spell(session.protocol()))
                .add("address", session.request().remoteAddress())
                .add("queuedMessages", stats.queuedMessages())
                .add("bufferedBytes", stats.bufferedBytes())
                .add("dropped", stats.dropped())
                .add("subscriptionCount", subscriptions.size())
                .add("subscriptions", JsonRows.texts(subscriptions.stream().limit(maxNames)));
        stats.roundTrip().ifPresent(time -> row.add("roundTripMillis", time.toNanos() / 1e6));
        return row.build();
    }

    private JsonObjectBuilder topics(JsonObject query) {
        String search = query.getString("search", "").toLowerCase(Locale.ROOT);
        String name = query.getString("name", "");
        String after = query.getString("after", "");
        int limit = query.getInt("limit");
        TreeMap<String, Integer> page = new TreeMap<>();
        server.sessions().all().stream()
                .flatMap(this::selectorsOf)
                .map(TopicSelector::text)
                .filter(text ->
                        text.compareTo(after) > 0 && (name.isEmpty() || name.equals(text)) && contains(text, search))
                .forEach(text -> {
                    page.merge(text, 1, Integer::sum);
                    trim(page, limit);
                });
        return JsonRows.of(page.entrySet().stream()
                .map(topic -> JsonRows.object()
                        .add("name", topic.getKey())
                        .add("subscribers", topic.getValue())
                        .build()));
    }

    private JsonObjectBuilder events() {
        return JsonRows.of(
                Stream.of(server.authenticator().reasons(), server.sessions().reasons())
                        .flatMap(log -> log.recent().stream())
                        .sorted(Comparator.comparing(ReasonLog.Entry::time).reversed())
                        .limit(MAX_EVENTS)
                        .map(entry -> JsonRows.object()
                                .add("time", entry.time().toString())
                                .add("what", entry.what())
                                .add("who", entry.who())
                                .add("reason", entry.reason())
                                .build()));
    }

    private JsonObjectBuilder settings() {
        return JsonRows.of(server.settings().effective().entrySet().stream()
                .map(setting -> JsonRows.object()
                        .add("name", setting.getKey())
                        .add("value", setting.getValue().value())
                        .add("default", setting.getValue().isDefault())
                        .build()));
    }
}
