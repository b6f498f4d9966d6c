package io.cryo.internal.cable;

import io.cryo.internal.cable.codec.CableCommand;
import io.cryo.internal.cable.codec.Encoding;
import io.cryo.internal.cable.codec.HistoryRequest;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.cable.codec.SseEncoding;
import io.cryo.internal.cable.codec.SseEventIds;
import io.cryo.internal.http.Request;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.transport.Payload;
import jakarta.json.JsonObject;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The subscriptions and the encoding that a request for server-sent events asks for. For a malformed request the
 * factory methods throw {@link IllegalArgumentException} with a message for the client.
 *
 * @param subscriptions by identifier
 */
record SseRequest(Encoding encoding, Map<String, RequestedSubscription> subscriptions) {
    record RequestedSubscription(HistoryRequest history, Optional<JsonObject> presence) {}

    /** Reads a GET request, which names one subscription in its query. */
    static SseRequest ofQuery(Request request) {
        String identifier = request.parameter("identifier")
                .or(() -> request.parameter("channel")
                        .map(name -> new JsonObjectWriter().add("channel", name).toString()))
                .or(() -> named(request, "stream", "$pubsub", "stream_name"))
                .or(() -> named(request, "signed_stream", "$pubsub", "signed_stream_name"))
                .or(() -> named(request, "turbo_signed_stream_name", "Turbo::StreamsChannel", "signed_stream_name"))
                .orElseThrow(() -> new IllegalArgumentException(
                        "Give one of identifier, channel, stream, signed_stream and turbo_signed_stream_name"));
        return new SseRequest(
                encodingOf(request),
                Map.of(identifier, new RequestedSubscription(historyOf(request), Optional.empty())));
    }

    private static Encoding encodingOf(Request request) {
        return switch (request.parameter("raw").orElse("0").toLowerCase(Locale.ROOT)) {
            case "1", "true", "yes", "on" ->
                isFromEventSource(request) ? SseEncoding.RAW_WITH_POSITION : SseEncoding.RAW;
            case "0", "false", "no", "off", "" -> SseEncoding.NAMED;
            default -> throw new IllegalArgumentException("The parameter raw is 1 or 0");
        };
    }

    static boolean isFromEventSource(Request request) {
        return request.headerList("Accept").contains("text/event-stream");
    }

    /** Reads the body of a POST request, which has one subscribe command on each line. */
    static SseRequest ofBody(String body) {
        Map<String, RequestedSubscription> subscriptions = new LinkedHashMap<>();
        body.lines().filter(line -> !line.isBlank()).forEach(line -> {
            CableCommand command = SseEncoding.FRAMES
                    .decode(Payload.text(line))
                    .filter(decoded -> decoded.kind() == CableCommand.Kind.SUBSCRIBE)
                    .orElseThrow(() -> new IllegalArgumentException("Each line must be a subscribe command"));
            subscriptions.put(command.identifier(), new RequestedSubscription(command.history(), command.presence()));
        });
        if (subscriptions.isEmpty()) {
            throw new IllegalArgumentException("The body has no subscribe command");
        }
        return new SseRequest(SseEncoding.FRAMES, subscriptions);
    }

    private static Optional<String> named(Request request, String parameter, String channel, String key) {
        return request.parameter(parameter)
                .map(value -> new JsonObjectWriter()
                        .add("channel", channel)
                        .add(key, value)
                        .toString());
    }

    /**
     * Reads where the client wants to resume. An unreadable event id leads to {@code reject_history} rather than an
     * HTTP error, because a browser never reconnects after an error status.
     */
    private static HistoryRequest historyOf(Request request) {
        String since = request.parameter("history_since").orElse("0");
        if (!since.matches("[0-9]{1,18}")) {
            throw new IllegalArgumentException("history_since is a time in Unix seconds");
        }
        // Polyfills and Mercure's clients send the id in the query. The header wins, since a browser updates only that.
        Optional<String> lastId = Stream.of(
                        request.header("Last-Event-ID"),
                        request.parameterInAnyCase("lastEventId"),
                        request.parameterInAnyCase("Last-Event-ID"))
                .flatMap(Optional::stream)
                .filter(id -> !id.isEmpty())
                .findFirst();
        Optional<Reply.StreamPosition> last = lastId.flatMap(SseEventIds::parse);
        return new HistoryRequest(
                // A browser reconnects with its original URL, whose history_since would repeat messages.
                lastId.isPresent() ? 0 : Long.parseLong(since),
                last.map(streamPosition -> Map.of(streamPosition.stream(), streamPosition.position()))
                        .orElse(Map.of()),
                lastId.isPresent());
    }
}
