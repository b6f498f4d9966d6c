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
        Clients clients,
        BayeuxReplies replies,
        BayeuxExtensions extensions,
        UnauthenticatedInput intake) {

    SessionSettings limits() {
        return server.sessions().settings();
    }

    CompletableFuture<Answer> answer(@Nullable Session session, Caller caller, JsonObjectWriter reply) {
        return extensions.reply(session, caller.request(), reply);
    }

    CompletableFuture<Answer> refuse(@Nullable Session session, Caller caller, BayeuxCommand command, Throwable why) {
        return answer(
                session, caller, replies.failure(command, BayeuxError.of(why, command), dialectOf(session, command)));
    }

    /** A back end that posts without a handshake is no Faye client, so it gets errors as they are, like CometD. */
    private static ClientFamily dialectOf(@Nullable Session session, BayeuxCommand command) {
        if (session != null && session.peer() instanceof BayeuxClient client) {
            return client.dialect();
        }
        return command.kind() == BayeuxCommand.Kind.HANDSHAKE ? ClientFamily.of(command) : ClientFamily.COMETD;
    }
}
