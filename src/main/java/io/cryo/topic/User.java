package io.cryo.topic;

import java.util.concurrent.CompletionStage;

/**
 * All sessions of one user, on every node. Safe from any thread; no method blocks. A stage completes once the broker
 * has the request, and fails with a {@link TopicException}.
 */
public interface User {
    /** Sends a text to the user's Cryo sessions. */
    default CompletionStage<Void> send(String text) {
        return send(Message.text(text));
    }

    /**
     * Sends a plain text or binary message to the user's Cryo sessions, past the outbound filters. Sessions that open
     * later do not get it. A repeated {@linkplain Message#withKey key} sends this user nothing.
     */
    CompletionStage<Void> send(Message message);

    /** Closes the user's sessions, of every protocol, and tells their clients not to reconnect. */
    CompletionStage<Void> disconnect();

    /**
     * Disconnects the user and, for {@code cryo.auth.revocation-ttl}, refuses every token of theirs that was issued
     * until now or does not say when it was issued.
     */
    CompletionStage<Void> revokeTokens();
}
