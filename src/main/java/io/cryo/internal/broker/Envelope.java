package io.cryo.internal.broker;

import io.cryo.internal.transport.Payload;
import io.cryo.topic.Position;
import java.util.Arrays;
import java.util.function.Function;

/**
 * One event of a topic as a node receives it: a message, a whisper or a change of presence. All subscribers on the node
 * share one envelope. It is immutable except for a thread-safe cache of its encodings.
 */
public final class Envelope {
    /** Stands in for the position of an event that has none, and for a position that is not known yet. */
    public static final Position NO_POSITION = new Position("", 0);

    private static final Object[] NOTHING = {};
    /** The bytes of heap that an envelope and its parts take, not counting their texts and the payload. */
    private static final int OVERHEAD = 256;

    /** The kinds of event. */
    public enum Type {
        /** A message with a position of its own, kept in the history. */
        STORED,
        /** A message that skips the history. It carries the position of the stored message before it. */
        TRANSIENT,
        /** A client's message to the other subscribers, such as a typing indicator. It has no position. */
        WHISPER,
        /** A member's first connection has joined. The content is the member's info, as JSON. */
        JOIN,
        /** A member's last connection has left. The content is JSON's null. */
        LEAVE
    }

    private final Type type;
    private final String topic;
    private final Content content;
    private final Position position;
    private final long timeMillis;
    private final String memberId;
    /**
     * Encoders and their results, alternating. If two threads add an entry at once, one entry is lost and is computed
     * again later.
     */
    private volatile Object[] encodings = NOTHING;

    public Envelope(Type type, String topic, Content content, Position position, long timeMillis) {
        this(type, topic, content, position, timeMillis, "");
    }

    private Envelope(Type type, String topic, Content content, Position position, long timeMillis, String memberId) {
        this.type = type;
        this.topic = topic;
        this.content = content;
        this.position = position;
        this.timeMillis = timeMillis;
        this.memberId = memberId;
    }

    public static Envelope join(String topic, String memberId, String info) {
        return new Envelope(Type.JOIN, topic, Content.json(info), NO_POSITION, 0, memberId);
    }

    public static Envelope leave(String topic, String memberId) {
        return new Envelope(Type.LEAVE, topic, Content.json("null"), NO_POSITION, 0, memberId);
    }

    /** A copy with that content and an empty cache. */
    public Envelope with(Content other) {
        return new Envelope(type, topic, other, position, timeMillis, memberId);
    }

    public Type type() {
        return type;
    }

    public boolean isStored() {
        return type == Type.STORED;
    }

    public boolean isPresence() {
        return type == Type.JOIN || type == Type.LEAVE;
    }

    public String topic() {
        return topic;
    }

    public Content content() {
        return content;
    }

    public Payload payload() {
        return content.payload();
    }

    public Position position() {
        return position;
    }

    /** When a message was published, in Unix milliseconds by the broker's clock. */
    public long timeMillis() {
        return timeMillis;
    }

    /** Who joined or left; empty for a message. */
    public String memberId() {
        return memberId;
    }

    /**
     * Returns the encoder's result for this event, which is computed once for all subscribers. The cache compares
     * encoders by identity, so keep the encoder in a constant or a field.
     */
    @SuppressWarnings({"unchecked", "ReferenceEquality"})
    public <T> T encoded(Function<Envelope, T> encoder) {
        Object[] known = encodings;
        for (int at = 0; at < known.length; at += 2) {
            if (known[at] == encoder) {
                return (T) known[at + 1];
            }
        }
        T result = encoder.apply(this);
        // The encoder may have called this method with another encoder, so the cache is read again.
        known = encodings;
        Object[] more = Arrays.copyOf(known, known.length + 2);
        more[known.length] = encoder;
        more[known.length + 1] = result;
        encodings = more;
        return result;
    }

    /** The approximate bytes of heap that this envelope takes. */
    public long size() {
        return OVERHEAD + topic.length() + content.extraSize() + payload().size();
    }

    /**
     * Counts one more holder of this envelope, and returns the bytes to charge to the memory budget. A payload that has
     * several holders is charged only once.
     */
    public long retain() {
        return size() - payload().size() + payload().retain();
    }

    /** Undoes {@link #retain()}, and returns the bytes to give back. */
    public long release() {
        return size() - payload().size() + payload().release();
    }
}
