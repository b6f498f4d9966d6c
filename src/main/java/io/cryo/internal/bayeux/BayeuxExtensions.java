package io.cryo.internal.bayeux;

import io.cryo.ConnectRequest;
import io.cryo.bayeux.IncomingExtension;
import io.cryo.bayeux.OutgoingExtension;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.Session;
import io.cryo.internal.util.Log;
import jakarta.json.JsonObject;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Runs the application's incoming and outgoing extensions. */
final class BayeuxExtensions {
    private static final Log LOG = Log.of(BayeuxExtensions.class);

    private final ServerContext server;
    private final List<IncomingExtension> incoming;
    private final List<OutgoingExtension> outgoing;

    BayeuxExtensions(ServerContext server) {
        this.server = server;
        incoming = server.host().components(IncomingExtension.class);
        outgoing = server.host().components(OutgoingExtension.class);
    }

    boolean hasOutgoing() {
        return !outgoing.isEmpty();
    }

    /**
     * Passes a client's message through the incoming extensions, which are application code.
     *
     * @return the message as they left it, or empty if they dropped a publish
     * @throws BayeuxError if an extension rejected the message or failed
     */
    Optional<BayeuxCommand> incoming(@Nullable Session session, ConnectRequest request, BayeuxCommand command) {
        if (incoming.isEmpty()) {
            return Optional.of(command);
        }
        EditableMessage message = new EditableMessage(command, session, request);
        if (!run(incoming, IncomingExtension::incoming, session, message)) {
            throw BayeuxError.internal();
        }
        if (session == null && message.isRejected()) {
            String reason = "an IncomingExtension rejected it; asked: "
                    + incoming.stream().map(Log::nameOf).collect(Collectors.joining(", "));
            server.authenticator().logRefusal("extension", request, reason);
        }
        message.throwIfRejected();
        if (message.isStopped() && ChannelNames.isMeta(command.channel())) {
            throw BayeuxError.forbidden(command.channel());
        }
        return message.isStopped() ? Optional.empty() : Optional.of(message.command());
    }

    /**
     * Passes one recipient's copy of a delivery through the outgoing extensions, which are application code.
     *
     * @return the message as they left it, or empty if they dropped it
     * @throws BayeuxError if an extension failed
     */
    Optional<JsonObject> delivery(Session recipient, JsonObject delivery) {
        EditableMessage message = new EditableMessage(new BayeuxCommand(delivery), recipient, null);
        if (!run(outgoing, OutgoingExtension::outgoing, recipient, message)) {
            throw BayeuxError.internal();
        }
        return message.isStopped() ? Optional.empty() : Optional.of(message.json());
    }

    /** Passes a reply through the outgoing extensions and encodes it. Never blocks, and the stage never fails. */
    CompletableFuture<EncodedReply> reply(@Nullable Session session, ConnectRequest request, JsonObjectWriter reply) {
        if (outgoing.isEmpty()) {
            return CompletableFuture.completedFuture(new EncodedReply(List.of(MessageArrays.of(reply.toString()))));
        }
        return CompletableFuture.supplyAsync(
                () -> new EncodedReply(List.of(MessageArrays.of(edited(session, request, reply)))), server.callbacks());
    }

    /** Returns the reply as the outgoing extensions leave it, or unchanged if one of them fails. */
    private String edited(@Nullable Session session, ConnectRequest request, JsonObjectWriter reply) {
        EditableMessage message;
        try {
            message = new EditableMessage(new BayeuxCommand(Json.toTree(reply)), session, request);
        } catch (NoSuchElementException beyondParserLimits) {
            LOG.warn("The outgoing extensions do not see a Bayeux reply that exceeds the limits of the JSON parser");
            return reply.toString();
        }
        return run(outgoing, OutgoingExtension::outgoing, session, message)
                ? Json.serialize(message.json())
                : reply.toString();
    }

    private <E> boolean run(
            List<E> extensions,
            BiConsumer<E, EditableMessage> hook,
            @Nullable Session session,
            EditableMessage message) {
        BayeuxCommand original = message.command();
        Runnable chain = () -> {
            for (E extension : extensions) {
                hook.accept(extension, message);
                if (message.isStopped()) {
                    return;
                }
            }
        };
        try {
            if (session == null) {
                server.host().inRequestScope(chain);
            } else {
                session.runInScope(chain);
            }
            return true;
        } catch (Throwable failure) {
            LOG.warn("A Bayeux extension failed", failure, original.secrets());
            return false;
        }
    }
}
