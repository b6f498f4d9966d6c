package io.cryo.internal.cable;

import io.cryo.Identity;
import io.cryo.cable.Cable;
import io.cryo.internal.broker.TopicSelector;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/** Implements the public {@link Cable} API. It also works on a node that serves no Action Cable clients itself. */
record CableService(CableSecrets secrets, TokenIssuer tokens, RemoteDisconnects disconnects) implements Cable {

    @Override
    public String signStreamName(String stream) {
        return sign(secrets.streams, stream);
    }

    @Override
    public String signTurboStreamName(String stream) {
        return sign(secrets.turbo, stream);
    }

    private static String sign(Optional<StreamSigner> signer, String stream) {
        return signer.orElseThrow(() ->
                        new IllegalStateException("Set cryo.secret or cryo.cable.streams-secret to sign stream names"))
                .sign(TopicSelector.requireName(stream));
    }

    @Override
    public String issueToken(Identity identity, Duration validFor) {
        return tokens.issue(identity, validFor);
    }

    @Override
    public CompletionStage<Void> disconnect(String user, boolean reconnect) {
        if (user.isEmpty()) {
            throw new IllegalArgumentException("A user's name must not be empty");
        }
        return disconnects.request(user, reconnect);
    }
}
