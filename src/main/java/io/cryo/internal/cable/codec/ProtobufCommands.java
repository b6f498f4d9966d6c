package io.cryo.internal.cable.codec;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;
import io.cryo.internal.json.Json;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonStructure;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Optional;

/** Reads the Protobuf {@code Message} that clients send. */
final class ProtobufCommands {
    /** The commands in the order of their Protobuf enum numbers, which start at 1. */
    private static final List<CableCommand.Kind> KINDS = List.of(
            CableCommand.Kind.SUBSCRIBE,
            CableCommand.Kind.UNSUBSCRIBE,
            CableCommand.Kind.MESSAGE,
            CableCommand.Kind.HISTORY,
            CableCommand.Kind.PONG,
            CableCommand.Kind.WHISPER);

    private static final int COMMAND = 2;
    private static final int IDENTIFIER = 3;
    private static final int DATA = 4;
    private static final int HISTORY = 8;
    private static final int HISTORY_SINCE = 1;
    private static final int HISTORY_STREAMS = 2;
    private static final int ENTRY_KEY = 1;
    private static final int ENTRY_VALUE = 2;
    private static final int POSITION_EPOCH = 2;
    private static final int POSITION_OFFSET = 3;

    private ProtobufCommands() {}

    static Optional<CableCommand> read(byte[] frame) {
        try {
            UnknownFieldSet message = UnknownFieldSet.parseFrom(frame);
            long number = number(message, COMMAND);
            if (number < 1 || number > KINDS.size()) {
                return Optional.empty();
            }
            CableCommand.Kind kind = KINDS.get((int) number - 1);
            JsonObject fields = Json.provider()
                    .createObjectBuilder()
                    .add("data", data(kind, bytes(message, DATA).toStringUtf8()))
                    .add("history", history(UnknownFieldSet.parseFrom(bytes(message, HISTORY))))
                    .build();
            return Optional.of(new CableCommand(kind, bytes(message, IDENTIFIER).toStringUtf8(), fields));
        } catch (InvalidProtocolBufferException malformed) {
            return Optional.empty();
        }
    }

    /** Converts the data field. A whispered object arrives as JSON text, and a whispered string without quotes. */
    private static JsonValue data(CableCommand.Kind kind, String text) {
        Optional<JsonValue> whispered = kind == CableCommand.Kind.WHISPER ? Json.parse(text) : Optional.empty();
        return whispered
                .filter(JsonStructure.class::isInstance)
                .orElseGet(() -> Json.provider().createValue(text));
    }

    private static JsonObject history(UnknownFieldSet history) throws InvalidProtocolBufferException {
        JsonObjectBuilder streams = Json.provider().createObjectBuilder();
        for (ByteString encoded : history.getField(HISTORY_STREAMS).getLengthDelimitedList()) {
            UnknownFieldSet entry = UnknownFieldSet.parseFrom(encoded);
            UnknownFieldSet position = UnknownFieldSet.parseFrom(bytes(entry, ENTRY_VALUE));
            streams.add(
                    bytes(entry, ENTRY_KEY).toStringUtf8(),
                    Json.provider()
                            .createObjectBuilder()
                            .add("epoch", bytes(position, POSITION_EPOCH).toStringUtf8())
                            .add("offset", number(position, POSITION_OFFSET)));
        }
        return Json.provider()
                .createObjectBuilder()
                .add("since", number(history, HISTORY_SINCE))
                .add("streams", streams)
                .build();
    }

    private static long number(UnknownFieldSet message, int field) {
        return last(message.getField(field).getVarintList(), 0L);
    }

    private static ByteString bytes(UnknownFieldSet message, int field) {
        return last(message.getField(field).getLengthDelimitedList(), ByteString.EMPTY);
    }

    private static <T> T last(List<T> values, T absent) {
        return values.isEmpty() ? absent : values.get(values.size() - 1);
    }
}
