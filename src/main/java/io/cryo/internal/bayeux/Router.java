package io.cryo.internal.bayeux;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.cryo.internal.auth.Refusal;
import io.cryo.internal.session.Closure;
import io.cryo.internal.session.ReadWindow;
import io.cryo.internal.session.Session;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Takes each message through the incoming extensions to its handler, and sees that it gets exactly one answer. */
final class Router {
    /** What clients without a session may have pending on a node, all together. */
    static final long MAX_STRANGER_BYTES = 16 << 20;

    private static final Closure DISCONNECTED = new Closure(Closure.Cause.CLIENT, 1000, "the client disconnected");

    private final BayeuxContext context;
    private final Subscriptions subscriptions;
    private final Publishing publishing;
    private final Services services;
    private final Admission admission;
    private final ReadWindow strangers;

    Router(BayeuxContext context, ChannelAccess access) {
        this.context = context;
        subscriptions = new Subscriptions(context, access);
        publishing = new Publishing(context, access);
        services = new Services(context, access);
        admission = new Admission(context, access, publishing);
        strangers = new ReadWindow(MAX_STRANGER_BYTES, context.core().budget(), Optional::empty);
    }

    /** Whether a sender has too much pending for the batch to be taken. A client's own socket pauses instead. */
    boolean isBusy(List<Command> batch, @Nullable Client socketOwner) {
        for (Command command : batch) {
            Optional<Client> sender = context.clients().senderOf(command);
            if (sender.isEmpty() && strangers.isPaused()) {
                context.core().gate().count(Refusal.TOO_MANY_HANDSHAKES);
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
    List<CompletableFuture<Answer>> route(Caller caller, List<Command> batch, int bytesEach) {
        List<CompletableFuture<Answer>> answers = new ArrayList<>(batch.size());
        CompletableFuture<?> lastStranger = completedFuture(true);
        for (Command command : batch) {
            Optional<Client> sender = context.clients().senderOf(command);
            if (sender.isPresent()) {
                answers.add(fromClient(sender.get(), caller, command, bytesEach));
            } else {
                CompletableFuture<Answer> answer = fromStranger(lastStranger, caller, command, bytesEach);
                answers.add(answer);
                lastStranger = answer;
            }
        }
        return answers;
    }

    /** Strangers have no session to keep their order, so each message of a batch waits for the one before. */
    private CompletableFuture<Answer> fromStranger(
            CompletableFuture<?> previous, Caller caller, Command command, int bytes) {
        strangers.hold(bytes);
        return previous.thenComposeAsync(
                        done -> handle(null, caller, command, passed -> withoutSession(caller, passed)),
                        context.core().callbacks())
                .whenComplete((answer, failure) -> strangers.release(bytes));
    }

    private CompletionStage<Answer> withoutSession(Caller caller, Command command) {
        return switch (command.kind()) {
            case HANDSHAKE -> admission.handshake(caller, command);
            case PUBLISH -> admission.publishOnce(caller, command);
            case OTHER_META -> throw BayeuxError.forbidden(command.channel());
            case CONNECT, SUBSCRIBE, UNSUBSCRIBE, DISCONNECT, SERVICE ->
                throw context.clients().unknown(command);
        };
    }

    private CompletableFuture<Answer> fromClient(Client client, Caller caller, Command command, int bytes) {
        boolean isConnect = command.kind() == Command.Kind.CONNECT;
        if (isConnect) {
            client.onConnectArrived();
        }
        CompletableFuture<Answer> answer = new CompletableFuture<>();
        boolean taken = client.turns().take(bytes, () -> {
            CompletionStage<?> answered = handle(
                            client.session(), caller, command, passed -> inSession(client, caller, passed))
                    .thenAccept(answer::complete);
            // Holding a connect is not work in progress.
            return isConnect ? completedFuture(true) : answered;
        });
        return taken
                ? answer
                : context.refuse(null, caller, command, context.clients().unknown(command));
    }

    private CompletionStage<Answer> handle(
            @Nullable Session session,
            Caller caller,
            Command command,
            Function<Command, CompletionStage<Answer>> handler) {
        return completedFuture(command)
                .thenCompose(given -> context.extensions()
                        .incoming(session, caller.request(), given)
                        .map(handler)
                        .orElseGet(() -> succeed(session, caller, command)))
                .exceptionallyCompose(failure -> context.refuse(session, caller, command, failure));
    }

    private CompletionStage<Answer> inSession(Client client, Caller caller, Command command) {
        Session session = client.session();
        Command.Kind kind = command.kind();
        // A closing session still takes connects, which carry off its last deliveries.
        if (!session.isOpen() && kind != Command.Kind.CONNECT) {
            throw context.clients().unknown(command);
        }
        SocketWire socket = caller.socket();
        if (socket != null && !client.downlink().hasSocket()) {
            socket.offerTo(client);
        }
        return switch (kind) {
            case CONNECT -> connect(client, caller, command);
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

    private CompletionStage<Answer> connect(Client client, Caller caller, Command command) {
        command.required("connectionType");
        String type = command.text("connectionType").orElse("");
        if (!Admission.CONNECTION_TYPES.contains(type)) {
            throw BayeuxError.connectionTypes(command.texts("connectionType"));
        }
        if (client.acknowledges()) {
            long received = Math.max(0, command.number("ext", "ack").orElse(0));
            client.session().outbox().acknowledgeThrough(received - 1);
        }
        SocketWire socket = caller.socket();
        if (socket != null) {
            socket.moveTo(client);
        }
        HeldConnect held = new HeldConnect(context, client, caller, command);
        client.downlink().hold(held, socket, type.equals("eventsource"));
        caller.onAbandoned().accept(() -> client.downlink().release(held));
        return held.answer();
    }

    private CompletionStage<Answer> succeed(@Nullable Session session, Caller caller, Command command) {
        return context.answer(session, caller, Replies.success(command).build());
    }
}
