package io.cryo.internal.bayeux;

import io.cryo.internal.broker.TopicSelector;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonOutline;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The messages of one request or frame.
 *
 * @param bytesEach each message's share of the text's length
 * @param weightEach each message's share of the heap that the parsed text takes, which can be many times more
 */
record MessageBatch(List<BayeuxCommand> commands, int bytesEach, int weightEach) {
    /** Roughly the heap bytes of one parsed JSON value. */
    private static final int VALUE_WEIGHT = 48;

    private static final int MAX_ECHOED_LENGTH = TopicSelector.MAX_LENGTH + 1;

    /** Reads a request or frame. Returns empty if the text is neither a JSON object nor an array of objects. */
    static Optional<MessageBatch> read(String text, BayeuxSettings settings) {
        return text.length() > settings.maxRequestSize() ? rejectEach(text, settings.maxBatch()) : parse(text);
    }

    /**
     * Reads only the fields that replies repeat from a request that is too large, and gives each message an error. Faye
     * resends a message until it gets a reply with that message's id, so refusing the whole request would never end.
     *
     * @return empty if the text is malformed, or has no message or too many
     */
    private static Optional<MessageBatch> rejectEach(String text, int maxMessages) {
        Set<String> fields = Set.copyOf(BayeuxCommand.ECHOED_FIELDS);
        JsonOutline outline = JsonOutline.read(text, fields, MAX_ECHOED_LENGTH, maxMessages);
        if (outline.isMalformed()
                || outline.objects().isEmpty()
                || outline.objects().size() > maxMessages) {
            return Optional.empty();
        }
        List<BayeuxCommand> commands =
                outline.objects().stream().map(MessageBatch::rejected).toList();
        return Optional.of(new MessageBatch(commands, MAX_ECHOED_LENGTH, fields.size() * MAX_ECHOED_LENGTH));
    }

    private static BayeuxCommand rejected(Map<String, JsonValue> fields) {
        fields.values().removeIf(JsonValue.NULL::equals);
        return new BayeuxCommand(Json.provider()
                .createObjectBuilder(fields)
                .add("error", "429::The request is larger than cryo.bayeux.max-request-size")
                .build());
    }

    static Optional<MessageBatch> parse(String text) {
        return MessageArrays.parse(text).map(commands -> {
            int count = Math.max(1, commands.size());
            long values =
                    text.chars().filter(c -> c == ',' || c == '[' || c == '{').count();
            long weight = text.length() + values * VALUE_WEIGHT;
            return new MessageBatch(commands, text.length() / count, (int) Math.min(weight / count, Integer.MAX_VALUE));
        });
    }

    int size() {
        return commands.size();
    }
}
