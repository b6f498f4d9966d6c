package io.cryo.internal.bayeux;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.json.Json;
import jakarta.json.JsonException;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.stream.JsonParser;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Finds out which messages a request has that is too large to be served. Faye resends a message for ever unless it gets
 * a reply with that message's id, so refusing the request as a whole would never end.
 */
final class OversizeBatch {
    private static final Set<String> ECHOED = Set.of("id", "channel", "clientId");
    private static final int MAX_FIELD_LENGTH = TopicSelector.MAX_LENGTH + 1;

    private OversizeBatch() {}

    /**
     * The messages, each with only what its reply echoes and with an error that vetoes it. No tree is built of the rest.
     *
     * @return empty if the text is malformed, or has no message or too many
     */
    static Optional<Batch> vetoed(String text, int maxMessages) {
        List<BayeuxCommand> commands = new ArrayList<>();
        try (JsonParser parser = Json.provider().createParser(new StringReader(text))) {
            JsonParser.Event event = parser.next();
            boolean isArray = event == JsonParser.Event.START_ARRAY;
            event = isArray ? parser.next() : event;
            while (event == JsonParser.Event.START_OBJECT && commands.size() <= maxMessages) {
                commands.add(skim(parser));
                event = isArray ? parser.next() : JsonParser.Event.END_ARRAY;
            }
        } catch (RuntimeException malformed) {
            // Parsers differ in what they throw, as for nesting that is too deep.
            return Optional.empty();
        }
        return commands.isEmpty() || commands.size() > maxMessages
                ? Optional.empty()
                : Optional.of(new Batch(commands, MAX_FIELD_LENGTH, ECHOED.size() * MAX_FIELD_LENGTH));
    }

    private static BayeuxCommand skim(JsonParser parser) {
        JsonObjectBuilder kept = Json.provider().createObjectBuilder();
        while (parser.next() == JsonParser.Event.KEY_NAME) {
            String field = parser.getString();
            switch (parser.next()) {
                case START_OBJECT, START_ARRAY -> skipNested(parser);
                case VALUE_STRING, VALUE_NUMBER -> {
                    if (ECHOED.contains(field) && parser.getString().length() <= MAX_FIELD_LENGTH) {
                        kept.add(field, parser.getValue());
                    }
                }
                default -> {}
            }
        }
        return new BayeuxCommand(kept.add("error", "429::The request is larger than cryo.bayeux.max-request-size")
                .build());
    }

    /** Skips an object or array, within the same bound on nesting as any other input. */
    private static void skipNested(JsonParser parser) {
        for (int depth = 1; depth > 0; ) {
            switch (parser.next()) {
                case START_OBJECT, START_ARRAY -> depth++;
                case END_OBJECT, END_ARRAY -> depth--;
                default -> {}
            }
            if (depth > Json.MAX_DEPTH) {
                throw new JsonException("nested too deeply");
            }
        }
    }
}
