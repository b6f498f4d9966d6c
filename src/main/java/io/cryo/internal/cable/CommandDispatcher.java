package io.cryo.internal.cable;

import io.cryo.internal.cable.codec.CableCommand;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.transport.Payload;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * Decodes and runs a client's commands, in its session's callbacks. A bad command is counted and ignored, and the
 * connection stays open.
 */
record CommandDispatcher(CableContext context, CableHandler handler, SubscriptionTable subscriptions) {

    /** Runs one command, and returns the stage that the next must wait for. Commands are numbered from 1. */
    CompletionStage<?> handle(Payload frame, long number) {
        try {
            CableCommand command = handler.dialect()
                    .encoding()
                    .decode(frame)
                    .orElseThrow(() -> new CommandRejectedException("it is malformed"));
            return dispatch(command, number);
        } catch (CommandRejectedException rejection) {
            context.meters().ignored(rejection.reason());
            return OrderedCommands.DONE;
        }
    }

    private CompletionStage<?> dispatch(CableCommand command, long number) throws CommandRejectedException {
        return switch (command.kind()) {
            case PONG -> OrderedCommands.DONE;
            case PING -> {
                handler.send(QueuePolicy.CONTROL, Reply.pong(), null);
                yield OrderedCommands.DONE;
            }
            case SUBSCRIBE -> subscribe(command, number);
            case UNSUBSCRIBE -> {
                subscriptions.unanswered().remove(command.identifier());
                subscriptions.close(target(command));
                yield OrderedCommands.DONE;
            }
            case MESSAGE -> target(command).perform(command);
            case HISTORY -> target(command).streams().catchUp(command.history());
            case WHISPER -> target(command).whisper(command.data());
            case JOIN ->
                target(command).presence().joinAsClient(command.presence().orElse(JsonValue.EMPTY_JSON_OBJECT));
            case LEAVE -> target(command).presence().leaveAsClient();
            case PRESENCE -> list(command);
        };
    }

    private ChannelSubscription target(CableCommand command) throws CommandRejectedException {
        return subscriptions
                .find(command.identifier())
                .orElseThrow(() -> new CommandRejectedException("it names no subscription"));
    }

    private CompletionStage<?> subscribe(CableCommand command, long number) {
        Optional<ChannelSubscription> existing = subscriptions.find(command.identifier());
        if (existing.isEmpty()) {
            // Rails' client repeats a subscribe twice a second. Copies that arrived during a failed call are skipped,
            // or each would wait for the slow back end in turn.
            return handler.dialect().railsClient() && subscriptions.unanswered().covers(command.identifier(), number)
                    ? OrderedCommands.DONE
                    : subscriptions.subscribe(command.identifier(), command.history(), command.presence());
        }
        if (handler.dialect().railsClient() && existing.get().wasConfirmedBefore(number)) {
            handler.send(Reply.confirmation(command.identifier(), null));
        }
        return OrderedCommands.DONE;
    }

    /** Answers a presence query. A failure gets an answer too, because the client waits without a timeout. */
    private CompletionStage<?> list(CableCommand command) {
        boolean withRecords = !(command.data() instanceof JsonObject options) || wantsRecords(options);
        String error = new JsonObjectWriter().add("type", "error").toString();
        Optional<String> stream = subscriptions
                .find(command.identifier())
                .flatMap(each -> each.presence().listedStream());
        if (stream.isEmpty()) {
            handler.send(Reply.presence(command.identifier(), error));
            return OrderedCommands.DONE;
        }
        return context.hub()
                .presence()
                .members(stream.get())
                .handle((members, failure) -> failure == null ? Reply.presenceInfo(members, withRecords) : error)
                .thenAccept(answer -> handler.send(Reply.presence(command.identifier(), answer)));
    }

    private static boolean wantsRecords(JsonObject options) {
        return !String.valueOf(options.get("return_records")).matches("false|\"false\"|0");
    }
}
