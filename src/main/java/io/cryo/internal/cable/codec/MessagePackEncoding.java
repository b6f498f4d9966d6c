package io.cryo.internal.cable.codec;

import io.cryo.internal.transport.Payload;
import java.util.Optional;
import java.util.function.Function;
import org.msgpack.core.MessagePack;
import org.msgpack.value.Value;
import org.msgpack.value.ValueFactory;

/** Encodes the objects of the JSON protocol as MessagePack maps. */
final class MessagePackEncoding extends Encoding {
    static final Encoding INSTANCE = new MessagePackEncoding();

    private MessagePackEncoding() {}

    @Override
    public Optional<CableCommand> decode(Payload frame) {
        return MessagePackValues.toJson(frame.bytes()).flatMap(CableCommand::of);
    }

    @Override
    public Optional<Payload> encode(Reply reply) {
        return Optional.of(Payload.binary(MessagePackValues.pack(MessagePackValues.fromJson(reply.toJson()))));
    }

    @Override
    public Function<Tail, byte[]> heads(String identifier) {
        byte[] alone = MessagePackValues.pack(
                ValueFactory.newMap(ValueFactory.newString("identifier"), ValueFactory.newString(identifier)));
        return new Heads(alone);
    }

    @Override
    Optional<Tail> tail(Reply broadcast) {
        Value[] members =
                MessagePackValues.fromJson(broadcast.toJson()).asMapValue().getKeyValueArray();
        return Optional.of(new Tail(Payload.binary(MessagePackValues.pack(members)), members.length / 2));
    }

    /**
     * Supplies a subscription's head. The first byte of a map counts its entries, so the head depends on the tail. The
     * last head is cached, since most broadcasts have the same number of entries.
     */
    private static final class Heads implements Function<Tail, byte[]> {
        private volatile byte[] last;

        Heads(byte[] first) {
            last = first;
        }

        @Override
        public byte[] apply(Tail tail) {
            byte start = (byte) (MessagePack.Code.FIXMAP_PREFIX | (tail.members() + 1));
            byte[] head = last;
            if (head[0] != start) {
                head = head.clone();
                head[0] = start;
                last = head;
            }
            return head;
        }
    }
}
