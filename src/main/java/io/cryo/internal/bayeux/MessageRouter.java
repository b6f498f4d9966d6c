package io.cryo.internal.bayeux;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.http.Request;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.CloseCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Takes each message through the incoming extensions to its handler, and ensures that it gets exactly one reply. */
final class MessageRouter {
    private static final int MAX_HELD_ID_LENGTH = 256;
    private static final SessionEnd DISCONNECTED =
            new SessionEnd(SessionEnd.Cause.CLIENT, CloseCode.NORMAL, "the client disconnected");

    private final BayeuxContext context;
    private final SubscribeHandler subscriptions;
    private final PublishHandler publishing;
    private final ServiceHandler services;
    private final SessionlessMessages sessionlessMessages;
    private final ReadWindow sessionless;

    MessageRouter(BayeuxContext context, ChannelAccess access) {
        this.context = context;
        subscriptions = new SubscribeHandler(context, access);
        publishing = new PublishHandler(context, access);
        services = new ServiceHandler(context, access);
        sessionlessMessages = new SessionlessMessages(context, access);
        sessionless = context.unauthenticatedInput().sessionless();
    }

    /**
     * Whether the batch must be refused because one of its senders has too much input pending. The socket's own client
     * is exempt, because reading from its socket is paused instead.
     */
    boolean isBusy(Request request, List<BayeuxCommand> batch, @Nullable BayeuxClient socketOwner) {
        for (BayeuxCommand command : batch) {
            Optional<BayeuxClient> sender = context.clients().senderOf(command);
            if (sender.isEmpty() && sessionless.isPaused()) {
                context.server().authenticator().count(RefusalReason.TOO_MANY_HANDSHAKES, request);
                return true;
            }
            if (sender.filter(client -> client != socketOwner
                            && client.session().readWindow().isPaused())
                    .isPresent()) {
                return true;
            }
        }
        return false;
    }

    /** Handles the messages, and returns their replies in the same order. Never blocks, and the stages never fail. */
    List<CompletableFuture<EncodedReply>> route(MessageSource source, MessageBatch batch) {
        List<CompletableFuture<EncodedReply>> answers = new ArrayList<>(batch.size());
        CompletableFuture<?> lastSessionless = completedFuture(true);
        int handshakes = 0;
        for (BayeuxCommand command : batch.commands()) {
            Optional<BayeuxClient> sender = context.clients().senderOf(command);
            if (sender.isPresent()) {
                answers.add(fromClient(sender.get(), source, command, batch));
            } else {
                boolean isExtraHandshake = command.kind() == BayeuxCommand.Kind.HANDSHAKE && ++handshakes > 1;
                CompletableFuture<EncodedReply> answer =
                        fromUnknownSender(lastSessionless, source, command, batch.weightEach(), isExtraHandshake);
                answers.add(answer);
                lastSessionless = answer;
            }
        }
        return answers;
    }

    /** Handles a message that has no session to keep it in order, after the previous such message of its batch. */
    private CompletableFuture<EncodedReply> fromUnknownSender(
            CompletableFuture<?> previous,
            MessageSource source,
            BayeuxCommand command,
            int weight,
            boolean isExtraHandshake) {
        sessionless.hold(weight);
        return previous.thenComposeAsync(
                        done -> isExtraHandshake
                                ? context.refuse(
                                        null, source, command, BayeuxError.badRequest("One handshake at a time"))
                                : handle(null, source, command, passed -> withoutSession(source, passed)),
                        context.server().callbacks())
                .whenComplete((answer, failure) -> sessionless.release(weight));
    }

    private CompletionStage<EncodedReply> withoutSession(MessageSource source, BayeuxCommand command) {
        return switch (command.kind()) {
            case HANDSHAKE -> sessionlessMessages.handshake(source, command);
            case PUBLISH ->
                sessionlessMessages.withoutHandshake(
                        source,
                        command,
                        sender -> publishing.publish(sender, ClientFamily.COMETD, command, Optional.empty()));
            case SERVICE -> {
                if (services.serves(command.channel())) {
                    throw context.clients().unknown(command);
                }
                yield sessionlessMessages.withoutHandshake(source, command, sender -> {
                    services.authorize(sender, command);
                    return completedFuture(true);
                });
            }
            case OTHER_META -> throw BayeuxError.forbidden(command.channel());
            case CONNECT, SUBSCRIBE, UNSUBSCRIBE, DISCONNECT ->
                throw context.clients().unknown(command);
        };
    }

    private CompletableFuture<EncodedReply> fromClient(
            BayeuxClient client, MessageSource source, BayeuxCommand command, MessageBatch batch) {
        CompletableFuture<EncodedReply> answer = new CompletableFuture<>();
        int bytes = batch.bytesEach();
        // Clients send a subscribe and a publish together and expect their own message, so the publish must wait.
        boolean delaysLater = command.kind() == BayeuxCommand.Kind.SUBSCRIBE;
        boolean taken = client.receive(bytes, batch.weightEach(), delaysLater, () -> {
            CompletionStage<?> answered = handle(
                            client.session(), source, command, passed -> inSession(client, source, passed, bytes))
                    .thenAccept(answer::complete);
            // A held connect is only waiting, so it must not count as a message in progress.
            return command.kind() == BayeuxCommand.Kind.CONNECT ? completedFuture(true) : answered;
        });
        return taken
                ? answer
                : context.refuse(null, source, command, context.clients().unknown(command));
    }

    private CompletionStage<EncodedReply> handle(
            @Nullable Session session,
            MessageSource source,
            BayeuxCommand command,
            Function<BayeuxCommand, CompletionStage<EncodedReply>> handler) {
        CompletableFuture<EncodedReply> answer = completedFuture(command)
                .thenCompose(given -> context.extensions()
                        .incoming(session, source.request(), given)
                        .map(BayeuxCommand::requireNoError)
                        .map(handler)
                        .orElseGet(() -> context.succeed(session, source, command)));
        // A held connect can no longer fail, and an error handler would keep its whole message on the heap.
        return command.kind() == BayeuxCommand.Kind.CONNECT && !answer.isDone()
                ? answer
                : answer.exceptionallyCompose(failure -> {
                    logRejection(session, command, failure);
                    return context.refuse(session, source, command, failure);
                });
    }

    /** Logs a subscribe that this package rejects. The topic layer logs those that a policy or a limit rejects. */
    private void logRejection(@Nullable Session session, BayeuxCommand command, Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        if (session != null && command.kind() == BayeuxCommand.Kind.SUBSCRIBE && cause instanceof BayeuxError error) {
            String channels = String.join(", ", command.subscriptions());
            boolean isSignature = Signatures.ERRORS.contains(error.text());
            String reason = isSignature
                    ? error.text() + "; see cryo.secret and cryo.bayeux.require-signatures"
                    : error.textWithout(command.secrets());
            context.server()
                    .sessions()
                    .rejected(session, isSignature ? reason : "Bayeux " + error.category(), channels, reason);
        }
    }

    private CompletionStage<EncodedReply> inSession(
            BayeuxClient client, MessageSource source, BayeuxCommand command, int bytes) {
        Session session = client.session();
        BayeuxCommand.Kind kind = command.kind();
        // A closing session still accepts connects, because their replies carry its last deliveries.
        if (!session.isOpen() && kind != BayeuxCommand.Kind.CONNECT) {
            throw context.clients().unknown(command);
        }
        WebSocketTransport socket = source.socket();
        if (socket != null && !client.transports().hasSocket()) {
            socket.offerTo(client);
        }
        return switch (kind) {
            case CONNECT -> connect(client, source, command, bytes);
            case SUBSCRIBE ->
                subscriptions
                        .subscribe(client, command)
                        .thenCompose(ready -> context.succeed(session, source, command));
            case UNSUBSCRIBE -> {
                subscriptions.unsubscribe(client, command);
                yield context.succeed(session, source, command);
            }
            case DISCONNECT -> {
                session.close(DISCONNECTED);
                yield context.succeed(session, source, command);
            }
            case PUBLISH ->
                publishing
                        .publish(session, client.family(), command, PublishHandler.resendKey(session, command))
                        .thenCompose(published -> context.succeed(session, source, command));
            case SERVICE -> services.call(client, source, command);
            case HANDSHAKE, OTHER_META -> throw BayeuxError.forbidden(command.channel());
        };
    }

    private CompletionStage<EncodedReply> connect(
            BayeuxClient client, MessageSource source, BayeuxCommand command, int bytes) {
        command.required("connectionType");
        String type = command.text("connectionType").orElse("");
        if (!SessionlessMessages.CONNECTION_TYPES.contains(type)) {
            throw BayeuxError.connectionTypes(command.texts("connectionType"));
        }
        // A held connect is not charged to any memory limit, so it must be small.
        if ((source.mayWait() && bytes > UnauthenticatedInput.SMALL_INPUT_BYTES)
                || String.valueOf(command.json().get("id")).length() > MAX_HELD_ID_LENGTH) {
            throw BayeuxError.badRequest("Connect too large");
        }
        client.onConnectAccepted();
        if (client.acknowledges()) {
            long received = Math.max(0, command.number("ext", "ack").orElse(0));
            client.session().outbox().acknowledgeThrough(received - 1);
        }
        WebSocketTransport socket = source.socket();
        if (socket != null) {
            socket.moveTo(client);
        }
        HeldConnect held = new HeldConnect(context, client, source, command);
        client.transports().hold(held, socket, type.equals("eventsource"));
        source.onAbandoned().accept(() -> client.transports().answer(held));
        return held.reply();
    }
}
