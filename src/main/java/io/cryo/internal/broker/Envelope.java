package io.cryo.internal.broker;

import io.cryo.internal.transport.Payload;
import io.cryo.topic.Position;
import java.util.Arrays;
import java.util.function.Function;

/** One event of a topic, shared by all of its recipients on a node. Immutable but for a thread-safe cache. */
public final class Envelope {
    /** The position of what has none. */
    public static final Position NOWHERE = new Position("", 0);

    private static final Object[] NOTHING = {};
    /** The heap that an envelope and its parts take beside the texts. */
    private static final int OVERHEAD = 256;

    /** The kinds of event. */
    public enum Type {
        /** A message with a position of its own, kept in the history. */
        STORED,
        /** A message that skips the history. It carries the position of the stored message before it. */
        TRANSIENT,
        /** From a client to the other subscribers; no position. */
        WHISPER,
        /** A member's first connection; the content is their info, as JSON. */
        JOIN,
        /** A member's last connection has gone; the content is JSON's null. */
        LEAVE
    }

    private final Type type;
    private final String topic;
    private final Content content;
    private final Position position;
    private final long timeMillis;
    private final String memberId;
    /** Encoders and their results, alternating. A race loses an entry, which is then encoded again. */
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
        return new Envelope(Type.JOIN, topic, Content.json(info), NOWHERE, 0, memberId);
    }

    public static Envelope leave(String topic, String memberId) {
        return new Envelope(Type.LEAVE, topic, Content.json("null"), NOWHERE, 0, memberId);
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

    /** The encoder's result for this event, computed once for all recipients. Keep the encoder in a constant. */
    @SuppressWarnings({"unchecked", "ReferenceEquality"})
    public <T> T encoded(Function<Envelope, T> encoder) {
        Object[] known = encodings;
        for (int at = 0; at < known.length; at += 2) {
            if (known[at] == encoder) {
                return (T) known[at + 1];
            }
        }
        T result = encoder.apply(this);
        // Read again, since the encoder may have used another.
        known = encodings;
        Object[] more = Arrays.copyOf(known, known.length + 2);
        more[known.length] = encoder;
        more[known.length + 1] = result;
        encodings = more;
        return result;
    }

    /** Roughly the heap that this takes. */
    public long size() {
        return OVERHEAD + topic.length() + content.extraSize() + payload().size();
    }

    /** Counts one more holder, and returns the bytes to charge: a payload that others hold is charged once. */
    public long retain() {
        return size() - payload().size() + payload().retain();
    }

    /** Undoes {@link #retain()}, and returns the bytes to give back. */
    public long release() {
        return size() - payload().size() + payload().release();
    }
}
