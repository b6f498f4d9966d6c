package io.cryo.internal.bayeux;

import io.cryo.internal.json.JsonObjectWriter;
import java.time.Duration;

/**
 * Writes replies and their advice. Advice always has all its fields, because CometD replaces its earlier advice whereas
 * Faye merges the two.
 */
record BayeuxReplies(Duration timeout) {
    /** The wait before a client repeats something that has just failed, so that it cannot retry in a tight loop. */
    static final Duration SHORT_PAUSE = Duration.ofSeconds(1);

    /** Faye's own wait between attempts. */
    static final Duration LONG_PAUSE = Duration.ofSeconds(5);

    static JsonObjectWriter success(BayeuxCommand command) {
        return echo(command).add("successful", true);
    }

    private static JsonObjectWriter echo(BayeuxCommand command) {
        JsonObjectWriter reply = new JsonObjectWriter();
        command.echoedFields().forEach(reply::addValue);
        return reply;
    }

    /**
     * Writes a failure. If the error's text had to be adapted for Faye, the exact text is added as {@code ext.error}.
     */
    JsonObjectWriter failure(BayeuxCommand command, BayeuxError error, ClientFamily family) {
        String text = error.textFor(family);
        JsonObjectWriter reply = echo(command).add("successful", false).add("error", text);
        if (!text.equals(error.text())) {
            reply.add("ext", new JsonObjectWriter().add("error", error.text()));
        }
        boolean isKnown =
                error.category() == BayeuxError.Category.FINAL || error.category() == BayeuxError.Category.RETRYABLE;
        BayeuxCommand.Kind kind = command.kind();
        if (!isKnown && (kind == BayeuxCommand.Kind.CONNECT || kind == BayeuxCommand.Kind.DISCONNECT)) {
            reply.remove("clientId");
        }
        if (kind == BayeuxCommand.Kind.HANDSHAKE) {
            reply.add("advice", afterRefusedHandshake(command, error));
        } else if (kind == BayeuxCommand.Kind.CONNECT
                && error.category() == BayeuxError.Category.CLOSED_BY_APPLICATION) {
            reply.add("advice", stop());
        } else if (kind == BayeuxCommand.Kind.CONNECT) {
            reply.add("advice", advice("handshake", isKnown ? LONG_PAUSE : SHORT_PAUSE, timeout));
        }
        return reply;
    }

    private JsonObjectWriter afterRefusedHandshake(BayeuxCommand handshake, BayeuxError error) {
        if (error.category() != BayeuxError.Category.RETRYABLE) {
            return stop();
        }
        // Faye repeats a failed handshake by itself. The advice "handshake" would start another retry loop each time.
        return advice(ClientFamily.of(handshake) == ClientFamily.FAYE ? "retry" : "handshake", LONG_PAUSE, timeout);
    }

    JsonObjectWriter retryAfter(Duration interval) {
        return advice("retry", interval, timeout);
    }

    /** Advice for a client with an event stream, which waits between its connects instead of having them held. */
    JsonObjectWriter retryWhileStreaming() {
        return advice("retry", timeout, Duration.ZERO);
    }

    JsonObjectWriter stop() {
        return advice("none", Duration.ZERO, timeout);
    }

    private static JsonObjectWriter advice(String reconnect, Duration interval, Duration timeout) {
        return new JsonObjectWriter()
                .add("reconnect", reconnect)
                .add("interval", interval.toMillis())
                .add("timeout", timeout.toMillis());
    }
}
