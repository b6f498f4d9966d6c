package io.cryo.internal.bayeux;

/** Which family a client belongs to, where the two cannot be served alike. */
enum Dialect {
    FAYE("-_!~()$@"),
    COMETD("-_!~()$@.+#{} ");

    private final String marks;

    Dialect(String marks) {
        this.marks = marks;
    }

    /** Only CometD's clients send this field. */
    static Dialect of(Command handshake) {
        return handshake.json().containsKey("minimumVersion") ? COMETD : FAYE;
    }

    boolean allowsInSegment(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || marks.indexOf(c) >= 0;
    }
}
