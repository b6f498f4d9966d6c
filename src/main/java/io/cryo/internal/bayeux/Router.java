package io.cryo.internal.bayeux;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.auth.RefusalReason;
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

/** Takes each message through the incoming extensions to its handler, and sees that it gets exactly one answer. */
final class Router {
    private static final int MAX_HELD_ID_LENGTH = 256;
    private static final SessionEnd DISCONNECTED =
            new SessionEnd(SessionEnd.Cause.CLIENT, CloseCode.NORMAL, "the client disconnected");

    private final BayeuxContext context;
    private final SubscribeHandler subscriptions;
    private final Publishing publishing;
    private final Services services;
    private final SessionlessMessages admission;
    private final ReadWindow strangers;

    Router(BayeuxContext context, ChannelAccess access) {
        this.context = context;
        subscriptions = new SubscribeHandler(context, access);
        publishing = new Publishing(context, access);
        services = new Services(context, access);
        admission = new SessionlessMessages(context, access);
        strangers = context.intake().strangers();
    }

    /** Whether a sender has too much pending for the batch to be taken. A client's own socket pauses instead. */
    boolean isBusy(List<BayeuxCommand> batch, @Nullable BayeuxClient socketOwner) {
        for (BayeuxCommand command : batch) {
            Optional<BayeuxClient> sender = context.clients().senderOf(command);
            if (sender.isEmpty() && strangers.isPaused()) {
                context.server().authenticator().count(RefusalReason.TOO_MANY_HANDSHAKES);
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

    /** The answers, in the batch's order. It never blocks, and the stages always complete normally. */
    List<CompletableFuture<Answer>> route(Caller caller, Batch batch) {
        List<CompletableFuture<Answer>> answers = new ArrayList<>(batch.size());
        CompletableFuture<?> lastStranger = completedFuture(true);
        int handshakes = 0;
        for (BayeuxCommand command : batch.commands()) {
            Optional<BayeuxClient> sender = context.clients().senderOf(command);
            if (sender.isPresent()) {
                answers.add(fromClient(sender.get(), caller, command, batch));
            } else {
                boolean isSurplus = command.kind() == BayeuxCommand.Kind.HANDSHAKE && ++handshakes > 1;
                CompletableFuture<Answer> answer =
                        fromStranger(lastStranger, caller, command, batch.weightEach(), isSurplus);
                answers.add(answer);
                lastStranger = answer;
            }
        }
        return answers;
    }

    /** Strangers have no session to keep their order, so each message of a batch waits for the one before. */
    private CompletableFuture<Answer> fromStranger(
            CompletableFuture<?> previous, Caller caller, BayeuxCommand command, int weight, boolean isSurplus) {
        strangers.hold(weight);
        return previous.thenComposeAsync(
                        done -> isSurplus
                                ? context.refuse(
                                        null, caller, command, BayeuxError.badRequest("One handshake at a time"))
                                : handle(null, caller, command, passed -> withoutSession(caller, passed)),
                        context.server().callbacks())
                .whenComplete((answer, failure) -> strangers.release(weight));
    }

    private CompletionStage<Answer> withoutSession(Caller caller, BayeuxCommand command) {
        return switch (command.kind()) {
            case HANDSHAKE -> admission.handshake(caller, command);
            case PUBLISH ->
                admission.withoutHandshake(
                        caller,
                        command,
                        sender -> publishing.publish(sender, ClientFamily.COMETD, command, Optional.empty()));
            case SERVICE -> {
                if (services.serves(command.channel())) {
                    throw context.clients().unknown(command);
                }
                yield admission.withoutHandshake(caller, command, sender -> {
                    services.authorize(sender, command);
                    return completedFuture(true);
                });
            }
            case OTHER_META -> throw BayeuxError.forbidden(command.channel());
            case CONNECT, SUBSCRIBE, UNSUBSCRIBE, DISCONNECT ->
                throw context.clients().unknown(command);
        };
    }

    private CompletableFuture<Answer> fromClient(
            BayeuxClient client, Caller caller, BayeuxCommand command, Batch batch) {
        CompletableFuture<Answer> answer = new CompletableFuture<>();
        int bytes = batch.bytesEach();
        // Clients send a subscribe and a publish together and expect their own message, so the publish must wait.
        boolean delaysLater = command.kind() == BayeuxCommand.Kind.SUBSCRIBE;
        boolean taken = client.receive(bytes, batch.weightEach(), delaysLater, () -> {
            CompletionStage<?> answered = handle(
                            client.session(), caller, command, passed -> inSession(client, caller, passed, bytes))
                    .thenAccept(answer::complete);
            // Holding a connect is not work in progress.
            return command.kind() == BayeuxCommand.Kind.CONNECT ? completedFuture(true) : answered;
        });
        return taken
                ? answer
                : context.refuse(null, caller, command, context.clients().unknown(command));
    }

    private CompletionStage<Answer> handle(
            @Nullable Session session,
            Caller caller,
            BayeuxCommand command,
            Function<BayeuxCommand, CompletionStage<Answer>> handler) {
        CompletableFuture<Answer> answer = completedFuture(command)
                .thenCompose(given -> context.extensions()
                        .incoming(session, caller.request(), given)
                        .map(BayeuxCommand::requireNoError)
                        .map(handler)
                        .orElseGet(() -> succeed(session, caller, command)));
        // A connect that is held cannot fail any more, and must not keep its message on the heap.
        return command.kind() == BayeuxCommand.Kind.CONNECT && !answer.isDone()
                ? answer
                : answer.exceptionallyCompose(failure -> {
                    logRejection(session, command, failure);
                    return context.refuse(session, caller, command, failure);
                });
    }

    /** Logs a subscribe that Bayeux itself rejects. The topics log those that a policy or a limit rejects. */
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
                    .rejected(session, isSignature ? reason : "Bayeux " + error.nature(), channels, reason);
        }
    }

    private CompletionStage<Answer> inSession(BayeuxClient client, Caller caller, BayeuxCommand command, int bytes) {
        Session session = client.session();
        BayeuxCommand.Kind kind = command.kind();
        // A closing session still takes connects, which carry off its last deliveries.
        if (!session.isOpen() && kind != BayeuxCommand.Kind.CONNECT) {
            throw context.clients().unknown(command);
        }
        WebSocketTransport socket = caller.socket();
        if (socket != null && !client.downlink().hasSocket()) {
            socket.offerTo(client);
        }
        return switch (kind) {
            case CONNECT -> connect(client, caller, command, bytes);
            case SUBSCRIBE ->
                subscriptions.subscribe(client, command).thenCompose(ready -> succeed(session, caller, command));
            case UNSUBSCRIBE -> {
                subscriptions.unsubscribe(client, command);
                yield succeed(session, caller, command);
            }
            case DISCONNECT -> {
                session.close(DISCONNECTED);
                yield succeed(session, caller, command);
            }
            case PUBLISH ->
                publishing
                        .publish(session, client.dialect(), command, Publishing.resendKey(session, command))
                        .thenCompose(published -> succeed(session, caller, command));
            case SERVICE -> services.call(client, caller, command);
            case HANDSHAKE, OTHER_META -> throw BayeuxError.forbidden(command.channel());
        };
    }

    private CompletionStage<Answer> connect(BayeuxClient client, Caller caller, BayeuxCommand command, int bytes) {
        command.required("connectionType");
        String type = command.text("connectionType").orElse("");
        if (!SessionlessMessages.CONNECTION_TYPES.contains(type)) {
            throw BayeuxError.connectionTypes(command.texts("connectionType"));
        }
        // Nothing counts a connect while it is held.
        if ((caller.mayWait() && bytes > UnauthenticatedInput.SMALL)
                || String.valueOf(command.json().get("id")).length() > MAX_HELD_ID_LENGTH) {
            throw BayeuxError.badRequest("Connect too large");
        }
        client.onConnectAccepted();
        if (client.acknowledges()) {
            long received = Math.max(0, command.number("ext", "ack").orElse(0));
            client.session().outbox().acknowledgeThrough(received - 1);
        }
        WebSocketTransport socket = caller.socket();
        if (socket != null) {
            socket.moveTo(client);
        }
        HeldConnect held = new HeldConnect(context, client, caller, command);
        client.downlink().hold(held, socket, type.equals("eventsource"));
        caller.onAbandoned().accept(() -> client.downlink().release(held));
        return held.answer();
    }

    private CompletionStage<Answer> succeed(@Nullable Session session, Caller caller, BayeuxCommand command) {
        return context.answer(session, caller, BayeuxReplies.success(command));
    }
}
