package io.cryo.internal.cable.codec;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import io.cryo.internal.transport.Payload;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** AnyCable's Protobuf schema, whose {@code message} field holds MessagePack. It has no presence and no pong. */
final class ProtobufEncoding extends Encoding {
    /** Writes the schema's {@code Message} type, which has no stream positions and no session id. */
    static final Encoding PLAIN = new ProtobufEncoding(false, new FieldNumbers(3, 5, 6, 7));
    /** Writes the schema's {@code Reply} type, for the extended protocol. */
    static final Encoding EXTENDED = new ProtobufEncoding(true, new FieldNumbers(2, 3, 4, 5));

    /** The reply types in the order of their Protobuf enum numbers. */
    private static final List<Reply.Type> TYPES = List.of(
            Reply.Type.DATA,
            Reply.Type.WELCOME,
            Reply.Type.DISCONNECT,
            Reply.Type.PING,
            Reply.Type.CONFIRM_SUBSCRIPTION,
            Reply.Type.REJECT_SUBSCRIPTION,
            Reply.Type.CONFIRM_HISTORY,
            Reply.Type.REJECT_HISTORY);

    private static final int TYPE = 1;
    private static final int STREAM_ID = 6;
    private static final int EPOCH = 7;
    private static final int OFFSET = 8;
    private static final int SID = 9;
    private static final int RESTORED = 10;
    private static final int RESTORED_IDS = 11;
    private static final int BUFFER_BYTES = 256;

    /** The numbers of the fields that {@code Message} and {@code Reply} both have. */
    private record FieldNumbers(int identifier, int message, int reason, int reconnect) {}

    private interface FieldWriter {
        void writeTo(CodedOutputStream out) throws IOException;
    }

    private final boolean extended;
    private final FieldNumbers numbers;

    private ProtobufEncoding(boolean extended, FieldNumbers numbers) {
        this.extended = extended;
        this.numbers = numbers;
    }

    @Override
    public Optional<CableCommand> decode(Payload frame) {
        return ProtobufCommands.read(frame.bytes());
    }

    @Override
    public Optional<Payload> encode(Reply reply) {
        boolean isEmptyData = reply.type() == Reply.Type.DATA && reply.message() == null;
        return TYPES.contains(reply.type()) && !isEmptyData
                ? Optional.of(Payload.binary(bytesOf(out -> write(reply, out))))
                : Optional.empty();
    }

    @Override
    public Function<Tail, byte[]> heads(String identifier) {
        byte[] head = bytesOf(out -> out.writeString(numbers.identifier(), identifier));
        return tail -> head;
    }

    @Override
    Optional<Tail> tail(Reply broadcast) {
        return encode(broadcast).map(fields -> new Tail(fields, 0));
    }

    private void write(Reply reply, CodedOutputStream out) throws IOException {
        if (reply.type() != Reply.Type.DATA) {
            out.writeEnum(TYPE, TYPES.indexOf(reply.type()));
        }
        if (reply.identifier() != null) {
            out.writeString(numbers.identifier(), reply.identifier());
        }
        if (reply.message() != null) {
            out.writeByteArray(numbers.message(), MessagePackValues.pack(MessagePackValues.fromJson(reply.message())));
        }
        Reply.DisconnectInfo disconnectInfo = reply.disconnectInfo();
        if (disconnectInfo != null) {
            out.writeString(numbers.reason(), disconnectInfo.reason());
            // Write the field even when it is false, which proto3 would omit: a client reconnects if it is absent.
            out.writeBool(numbers.reconnect(), disconnectInfo.reconnect());
        }
        if (extended) {
            writeExtensions(reply, out);
        }
    }

    private static void writeExtensions(Reply reply, CodedOutputStream out) throws IOException {
        Reply.StreamPosition streamPosition = reply.dataPosition();
        if (streamPosition != null) {
            out.writeString(STREAM_ID, streamPosition.stream());
            out.writeString(EPOCH, streamPosition.position().epoch());
            out.writeInt64(OFFSET, streamPosition.position().offset());
        }
        Reply.Welcome welcome = reply.welcome();
        if (welcome == null) {
            return;
        }
        out.writeString(SID, welcome.sid());
        List<String> restored = welcome.restoredIds();
        // Protobuf cannot tell an empty list from an absent one, which a client reads as "everything was restored".
        if (restored != null && !restored.isEmpty()) {
            out.writeBool(RESTORED, true);
            for (String identifier : restored) {
                out.writeString(RESTORED_IDS, identifier);
            }
        }
    }

    private static byte[] bytesOf(FieldWriter fields) {
        try (ByteString.Output bytes = ByteString.newOutput()) {
            CodedOutputStream out = CodedOutputStream.newInstance(bytes, BUFFER_BYTES);
            fields.writeTo(out);
            out.flush();
            return bytes.toByteString().toByteArray();
        } catch (IOException inMemory) {
            throw new UncheckedIOException(inMemory);
        }
    }
}
