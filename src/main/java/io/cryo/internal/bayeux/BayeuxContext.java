package io.cryo.internal.bayeux;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionSettings;
import io.cryo.internal.topic.TopicHub;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What the Bayeux clients of a node share. */
record BayeuxContext(
        ServerContext server,
        BayeuxSettings settings,
        TopicHub hub,
        ClientRegistry clients,
        BayeuxReplies replies,
        BayeuxExtensions extensions,
        UnauthenticatedInput unauthenticatedInput) {

    SessionSettings limits() {
        return server.sessions().settings();
    }

    CompletableFuture<EncodedReply> answer(@Nullable Session session, MessageSource source, JsonObjectWriter reply) {
        return extensions.reply(session, source.request(), reply);
    }

    /** Answers that a command succeeded. */
    CompletableFuture<EncodedReply> succeed(@Nullable Session session, MessageSource source, BayeuxCommand command) {
        return answer(session, source, BayeuxReplies.success(command));
    }

    CompletableFuture<EncodedReply> refuse(
            @Nullable Session session, MessageSource source, BayeuxCommand command, Throwable why) {
        return answer(
                session, source, replies.failure(command, BayeuxError.of(why, command), familyOf(session, command)));
    }

    /** A back end that posts without a handshake is not Faye's client, so it gets errors unchanged, as CometD does. */
    private static ClientFamily familyOf(@Nullable Session session, BayeuxCommand command) {
        if (session != null && session.handler() instanceof BayeuxClient client) {
            return client.family();
        }
        return command.kind() == BayeuxCommand.Kind.HANDSHAKE ? ClientFamily.of(command) : ClientFamily.COMETD;
    }
}
