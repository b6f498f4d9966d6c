package io.cryo.internal.bayeux;

import io.cryo.internal.json.Json;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.time.Duration;

/** Replies and their advice. Advice is always complete, since CometD replaces what it has and Faye merges. */
final class BayeuxReplies {
    /** Before a client tries again at once what has just gone wrong, so that it cannot spin. */
    static final Duration SHORT_PAUSE = Duration.ofSeconds(1);

    /** Faye's own wait between attempts. */
    static final Duration LONG_PAUSE = Duration.ofSeconds(5);

    private final Duration timeout;

    BayeuxReplies(Duration timeout) {
        this.timeout = timeout;
    }

    static JsonObjectBuilder success(BayeuxCommand command) {
        return echo(command).add("successful", true);
    }

    private static JsonObjectBuilder echo(BayeuxCommand command) {
        JsonObjectBuilder reply = Json.provider().createObjectBuilder();
        copy(command, "id", reply);
        copy(command, "channel", reply);
        copy(command, "clientId", reply);
        if (command.kind() == BayeuxCommand.Kind.SUBSCRIBE || command.kind() == BayeuxCommand.Kind.UNSUBSCRIBE) {
            copy(command, "subscription", reply);
        }
        return reply;
    }

    static void copy(BayeuxCommand command, String field, JsonObjectBuilder reply) {
        JsonValue value = command.json().get(field);
        if (value != null) {
            reply.add(field, value);
        }
    }

    /** If the error had to be respelled for the client, its exact text goes along in {@code ext.error}. */
    JsonObject failure(BayeuxCommand command, BayeuxError error, ClientFamily dialect) {
        String text = error.textFor(dialect);
        JsonObjectBuilder reply = echo(command).add("successful", false).add("error", text);
        if (!text.equals(error.text())) {
            reply.add("ext", Json.provider().createObjectBuilder().add("error", error.text()));
        }
        boolean isKnown = error.nature() == BayeuxError.Nature.FINAL || error.nature() == BayeuxError.Nature.RETRYABLE;
        BayeuxCommand.Kind kind = command.kind();
        if (!isKnown && (kind == BayeuxCommand.Kind.CONNECT || kind == BayeuxCommand.Kind.DISCONNECT)) {
            reply.remove("clientId");
        }
        if (kind == BayeuxCommand.Kind.HANDSHAKE) {
            reply.add("advice", afterRefusedHandshake(command, error));
        } else if (kind == BayeuxCommand.Kind.CONNECT && error.nature() == BayeuxError.Nature.DISMISSED) {
            reply.add("advice", stop());
        } else if (kind == BayeuxCommand.Kind.CONNECT) {
            reply.add("advice", advice("handshake", isKnown ? LONG_PAUSE : SHORT_PAUSE, timeout));
        }
        return reply.build();
    }

    private JsonObject afterRefusedHandshake(BayeuxCommand handshake, BayeuxError error) {
        if (error.nature() != BayeuxError.Nature.RETRYABLE) {
            return stop();
        }
        // Faye repeats a failed handshake by itself. Told to, it would start a second loop with each failure.
        return advice(ClientFamily.of(handshake) == ClientFamily.FAYE ? "retry" : "handshake", LONG_PAUSE, timeout);
    }

    JsonObject retryAfter(Duration interval) {
        return advice("retry", interval, timeout);
    }

    /** With an event stream, the client waits between connects instead of the server. */
    JsonObject retryWhileStreaming() {
        return advice("retry", timeout, Duration.ZERO);
    }

    JsonObject stop() {
        return advice("none", Duration.ZERO, timeout);
    }

    private static JsonObject advice(String reconnect, Duration interval, Duration timeout) {
        return Json.provider()
                .createObjectBuilder()
                .add("reconnect", reconnect)
                .add("interval", interval.toMillis())
                .add("timeout", timeout.toMillis())
                .build();
    }
}
