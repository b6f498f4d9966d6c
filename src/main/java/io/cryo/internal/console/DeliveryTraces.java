package io.cryo.internal.console;

import io.cryo.SessionOpened;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.topic.DeliveryListeners;
import io.cryo.internal.transport.Payload;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Starts, reads and stops traces on every node. It listens to deliveries only while a trace runs. Thread-safe. */
final class DeliveryTraces implements DeliveryListeners.Listener {
    private static final int MAX_TRACES = 4;
    private static final int DEFAULT_SECONDS = 60;
    private static final int MAX_SECONDS = 300;
    private static final Duration KEPT_FOR = Duration.ofMinutes(10);
    private static final SendCallback NO_CALLBACK = delivery -> {};

    private final ServerContext server;
    private final ClusterQueries cluster;
    private final boolean showsPayloads;

    /** By id, oldest first. Guarded by this. */
    private final Map<String, DeliveryTrace> traces = new LinkedHashMap<>();

    /** The traces that are recording. Written under this lock. */
    private volatile List<DeliveryTrace> running = List.of();

    DeliveryTraces(ServerContext server, ClusterQueries cluster, boolean showsPayloads) {
        this.server = server;
        this.cluster = cluster;
        this.showsPayloads = showsPayloads;
        cluster.answer("trace-start", this::startHere);
        cluster.answer(
                "trace-read",
                arguments -> find(arguments).map(DeliveryTrace::toJson).orElseGet(JsonRows::object));
        cluster.answer("trace-stop", arguments -> {
            find(arguments).ifPresent(this::stopHere);
            return JsonRows.object();
        });
        server.sessions().addListener(event -> {
            if (event instanceof SessionOpened opened
                    && !running.isEmpty()
                    && opened.session() instanceof Session session) {
                observeIfTraced(session);
            }
        });
    }

    CompletableFuture<JsonObjectBuilder> start(RequestBody body) {
        Optional<String> user = body.optionalText("user");
        Optional<String> topic = body.optionalText("topic").map(TopicSelector::requireName);
        if (user.isPresent() == topic.isPresent()) {
            throw new ApiException(400, "Give either a user or a topic");
        }
        String id = UUID.randomUUID().toString();
        int seconds = body.number("seconds", DEFAULT_SECONDS, 1, MAX_SECONDS);
        JsonObject arguments = JsonRows.object()
                .add("id", id)
                .add("user", user.orElse(""))
                .add("topic", topic.orElse(""))
                .add("seconds", seconds)
                .build();
        return cluster.ask("trace-start", arguments)
                .thenApply(answers -> answers.response().add("id", id).add("seconds", seconds));
    }

    CompletableFuture<JsonObjectBuilder> read(String id) {
        return cluster.ask("trace-read", JsonRows.object().add("id", id).build())
                .thenApply(answers -> {
                    List<JsonObject> parts = answers.byNode().values().stream()
                            .filter(answer -> answer.containsKey("running"))
                            .toList();
                    if (parts.isEmpty()) {
                        throw new ApiException(404, "No node has that trace any more");
                    }
                    return answers.response()
                            .add("running", parts.stream().anyMatch(part -> part.getBoolean("running")))
                            .add("full", parts.stream().anyMatch(part -> part.getBoolean("full")))
                            .add("deliveries", JsonRows.array(answers.rows().sorted(JsonRows.byTime())));
                });
    }

    CompletableFuture<JsonObjectBuilder> stop(String id) {
        return cluster.ask("trace-stop", JsonRows.object().add("id", id).build())
                .thenApply(ClusterQueries.Answers::response);
    }

    private synchronized Optional<DeliveryTrace> find(JsonObject arguments) {
        return Optional.ofNullable(traces.get(arguments.getString("id")));
    }

    private synchronized JsonObjectBuilder startHere(JsonObject arguments) {
        if (traces.size() == MAX_TRACES) {
            DeliveryTrace oldest = traces.values().stream()
                    .min(Comparator.comparing(DeliveryTrace::isRunning))
                    .orElseThrow();
            stopHere(oldest);
            traces.values().remove(oldest);
        }
        String id = arguments.getString("id");
        Optional<TopicSelector> topic = Optional.of(arguments.getString("topic"))
                .filter(name -> !name.isEmpty())
                .map(TopicSelector::parse);
        DeliveryTrace trace = new DeliveryTrace(arguments.getString("user"), topic, server.timers(), showsPayloads);
        traces.put(id, trace);
        updateListeners(trace);
        // The timers refer to the trace by its id, so that they do not keep it in memory after a newer trace has
        // replaced it.
        JsonObject byId = JsonRows.object().add("id", id).build();
        server.timers()
                .after(
                        Duration.ofSeconds(arguments.getInt("seconds")),
                        () -> server.workers().execute(() -> find(byId).ifPresent(this::stopHere)));
        server.timers().after(KEPT_FOR, () -> forget(id));
        return JsonRows.object();
    }

    private synchronized void forget(String id) {
        traces.remove(id);
    }

    private synchronized void stopHere(DeliveryTrace trace) {
        trace.stop();
        updateListeners(trace);
    }

    private void updateListeners(DeliveryTrace changed) {
        boolean wasListening = !running.isEmpty();
        running = traces.values().stream().filter(DeliveryTrace::isRunning).toList();
        DeliveryListeners listeners = server.service(DeliveryListeners.class);
        if (running.isEmpty()) {
            listeners.remove(this);
        } else if (!wasListening) {
            listeners.add(this);
        }
        server.sessions().ofUser(changed.user).forEach(this::observeIfTraced);
    }

    private synchronized void observeIfTraced(Session session) {
        String user = session.identity().name();
        boolean isTraced = !user.isEmpty() && running.stream().anyMatch(trace -> trace.user.equals(user));
        session.outbox()
                .observeDirectSends(
                        isTraced
                                ? payload -> Objects.requireNonNullElse(record(session, null, payload), NO_CALLBACK)
                                : null);
    }

    @Override
    public @Nullable SendCallback onDelivery(Session session, Envelope event) {
        // Some protocols have no frame for a change of presence or a whisper, which would then seem to hang.
        boolean isMessage = event.isStored() || event.type() == Envelope.Type.TRANSIENT;
        return isMessage ? record(session, event, event.payload()) : null;
    }

    @Override
    public void onGap(Session session, TopicSelector subscription) {
        running.forEach(trace -> trace.recordGap(session, subscription));
    }

    private @Nullable SendCallback record(Session session, @Nullable Envelope event, Payload payload) {
        SendCallback all = null;
        for (DeliveryTrace trace : running) {
            SendCallback one = trace.record(session, event, payload);
            if (one != null) {
                all = all == null ? one : all.andThen(one);
            }
        }
        return all;
    }
}
