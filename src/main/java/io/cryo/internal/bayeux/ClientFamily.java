package io.cryo.internal.bayeux;

import java.util.Collections;
import java.util.Set;
import java.util.regex.Pattern;

/** Whether a client is Faye or CometD, for the few cases in which the two must be served differently. */
enum ClientFamily {
    FAYE("-_!~()$@"),
    COMETD("-_!~()$@.+#{} ");

    private static final Pattern DECIMAL = Pattern.compile("[0-9]+");
    private static final Set<String> FAYE_TRANSPORTS = Set.of("in-process", "eventsource", "cross-origin-long-polling");

    private final String marks;

    ClientFamily(String marks) {
        this.marks = marks;
    }

    /**
     * Tells the families apart by their handshakes. CometD's JavaScript client sends {@code minimumVersion}. Its Java
     * client does not, but numbers its messages and offers only transports that CometD has, while Faye offers all of its
     * own, even those that are disabled.
     */
    static ClientFamily of(BayeuxCommand handshake) {
        boolean likeCometdForJava =
                handshake.text("id").filter(DECIMAL.asMatchPredicate()).isPresent()
                        && Collections.disjoint(handshake.texts("supportedConnectionTypes"), FAYE_TRANSPORTS);
        return likeCometdForJava || handshake.json().containsKey("minimumVersion") ? COMETD : FAYE;
    }

    boolean allowsInSegment(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || marks.indexOf(c) >= 0;
    }
}
