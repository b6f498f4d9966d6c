package io.cryo.internal.bayeux;

import io.cryo.bayeux.BayeuxService;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.OpenCalls;
import io.cryo.internal.session.Session;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Tracing;
import io.cryo.topic.TopicAction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Calls the application's {@link BayeuxService}s, in a callback of the session. No topic is involved. */
final class ServiceHandler {
    private final BayeuxContext context;
    private final ChannelAccess access;
    private final Map<String, BayeuxService> byChannel = new HashMap<>();

    ServiceHandler(BayeuxContext context, ChannelAccess access) {
        this.context = context;
        this.access = access;
        for (BayeuxService service : context.server().host().components(BayeuxService.class)) {
            String channel = service.channel();
            String source = service.getClass().getName() + ".channel() returns \"" + channel + "\"";
            if (!ChannelNames.isService(channel) || !ChannelNames.isName(channel, ClientFamily.COMETD)) {
                throw new IllegalArgumentException(source + ": expected a name such as /service/echo");
            }
            if (byChannel.putIfAbsent(channel, service) != null) {
                throw new IllegalArgumentException(source + ", which another BayeuxService has too");
            }
        }
    }

    boolean serves(String channel) {
        return byChannel.containsKey(channel);
    }

    /** Throws if a required signature is missing or bad, or if a policy denies the call. No policy need grant it. */
    void authorize(Session session, BayeuxCommand command) {
        if (!access.grants(session, command, command.channel(), TopicAction.PUBLISH)) {
            access.refuseIfDenied(session, command.channel(), TopicAction.PUBLISH);
        }
    }

    CompletionStage<EncodedReply> call(BayeuxClient client, MessageSource source, BayeuxCommand command) {
        Session session = client.session();
        PublishHandler.validData(command, client.family());
        authorize(session, command);
        BayeuxService service = byChannel.get(command.channel());
        if (service == null) {
            // Faye applications publish to service channels only for their extensions to see, which must succeed.
            // CometD's remoteCall waits for a result, so it gets an error.
            if (client.family() == ClientFamily.FAYE) {
                return context.succeed(session, source, command);
            }
            throw BayeuxError.unknownChannel(command.channel());
        }
        Optional<String> key = PublishHandler.resendKey(session, command);
        if (key.isPresent() && !client.calls().remember(key.get())) {
            return context.succeed(session, source, command);
        }
        EditableMessage request = new EditableMessage(command, session, source.request());
        return CompletableFuture.completedFuture(request)
                .thenCompose(given -> OpenCalls.untilSessionEnds(
                        session,
                        callInSpan(service, session, given),
                        () -> BayeuxError.unknownClient(client.id(), false)))
                .thenCompose(result -> {
                    request.throwIfRejected();
                    return result.isEmpty() || request.isStopped()
                            ? context.succeed(session, source, command)
                            : respond(client, source, command, result.get());
                })
                .whenComplete((answer, failure) -> {
                    if (failure != null) {
                        key.ifPresent(client.calls()::forget);
                    }
                });
    }

    /** Calls the service in a span. Only registered channels get here, so a client cannot choose the span's name. */
    private static CompletionStage<Optional<Object>> callInSpan(
            BayeuxService service, Session session, EditableMessage request) {
        Tracing.Span span = session.startSpan(request.channel(), Tracing.Kind.SERVER);
        try (Tracing.Scope scope = span.makeCurrent()) {
            return span.endWith(stageOf(service.call(session, request)));
        } catch (RuntimeException | Error failure) {
            span.fail(failure);
            span.end();
            throw failure;
        }
    }

    private static CompletionStage<Optional<Object>> stageOf(@Nullable Object result) {
        return result instanceof CompletionStage<?> stage
                ? stage.thenApply(Optional::<Object>ofNullable)
                : CompletableFuture.completedFuture(Optional.ofNullable(result));
    }

    private CompletableFuture<EncodedReply> respond(
            BayeuxClient client, MessageSource source, BayeuxCommand command, Object result) {
        JsonObjectWriter response = new JsonObjectWriter()
                .addValue("id", command.json().get("id"))
                .add("channel", command.channel())
                .addValue("data", EditableMessage.toJson(result));
        // CometD's remoteCall needs this field. Faye would mistake a message that has it for the acknowledgement.
        if (client.family() == ClientFamily.COMETD) {
            response.add("successful", true);
        }
        return context.answer(client.session(), source, response)
                .thenCombine(context.succeed(client.session(), source, command), (first, second) -> {
                    List<Payload> frames = new ArrayList<>(first.frames());
                    frames.addAll(second.frames());
                    return new EncodedReply(frames);
                });
    }
}
