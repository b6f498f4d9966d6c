package io.cryo.internal.bayeux;

import io.cryo.Protocol;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.Gate;
import io.cryo.internal.auth.Refusal;
import io.cryo.internal.auth.Verdict;
import io.cryo.internal.http.Request;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.Closure;
import io.cryo.internal.session.Peer;
import io.cryo.internal.session.Session;
import io.cryo.internal.transport.Link;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** The two messages that need no session: a handshake, and a back end's publish. Both pass the gate. */
final class Admission {
    static final List<String> CONNECTION_TYPES =
            List.of("websocket", "eventsource", "long-polling", "cross-origin-long-polling", "callback-polling");

    private static final Closure PUBLISHED = new Closure(Closure.Cause.CLIENT, 1000, "published without a handshake");
    private static final Closure CROWDED =
            new Closure(Closure.Cause.OVER_BUDGET, Closure.SERVER_FAULT_CODE, "too many handshakes in progress");

    private final BayeuxContext context;
    private final Gate gate;
    private final ChannelAccess access;
    private final Publishing publishing;

    Admission(BayeuxContext context, ChannelAccess access, Publishing publishing) {
        this.context = context;
        gate = context.core().gate();
        this.access = access;
        this.publishing = publishing;
    }

    CompletionStage<Answer> handshake(Caller caller, Command command) {
        command.required("version");
        command.required("supportedConnectionTypes");
        List<String> offered = command.texts("supportedConnectionTypes");
        if (Collections.disjoint(CONNECTION_TYPES, offered)) {
            throw BayeuxError.connectionTypes(offered);
        }
        // Faye subscribes again after a handshake, but only once, so it must wait here rather than fail there.
        if (!context.hub().isAvailable()) {
            throw BayeuxError.unavailable("");
        }
        boolean acknowledges = JsonValue.TRUE.equals(command.ext().get("ack"));
        Function<Session, Peer> peer = session -> new Client(context, session, Dialect.of(command), acknowledges);
        return open(caller, command, context.settings().allowAnonymous(), peer)
                .thenCompose(session -> welcome((Client) session.peer(), caller, command));
    }

    private CompletionStage<Answer> welcome(Client client, Caller caller, Command command) {
        if (!client.register()) {
            client.session().close(CROWDED);
            throw BayeuxError.refused(gate.count(Refusal.TOO_MANY_HANDSHAKES));
        }
        JsonObjectBuilder reply = Replies.success(command)
                .add("version", "1.0")
                .add("supportedConnectionTypes", Json.provider().createArrayBuilder(CONNECTION_TYPES))
                .add("clientId", client.id())
                .add("advice", context.replies().retryAfter(Duration.ZERO));
        if (client.acknowledges()) {
            reply.add("ext", Json.provider().createObjectBuilder().add("ack", true));
        }
        return context.answer(client.session(), caller, reply.build());
    }

    /** The message gets a session of its own, so that policies, filters and observers treat it like any other. */
    CompletionStage<Answer> publishOnce(Caller caller, Command command) {
        Publishing.validData(command, Dialect.COMETD);
        // A signature for a client must not outlive its session, which may have been ended to shut that client out.
        if (command.clientId().filter(Clients::isOfOurMaking).isPresent()) {
            throw context.clients().unknown(command);
        }
        boolean needsNoToken =
                context.settings().allowAnonymous() || access.isSigned(command, command.channel(), false);
        return open(caller, command, needsNoToken, session -> new Visitor()).thenCompose(session -> {
            CompletableFuture<Session> turn = new CompletableFuture<>();
            CompletionStage<Answer> answer = turn.thenCompose(
                            sender -> publishing.publish(sender, Dialect.COMETD, command, Optional.empty()))
                    .thenCompose(published -> context.answer(
                            session, caller, Replies.success(command).build()))
                    .whenComplete((sent, failure) -> session.close(PUBLISHED));
            session.submit(() -> {
                if (session.isOpen()) {
                    turn.complete(session);
                }
            });
            session.onEnd(() -> turn.completeExceptionally(BayeuxError.forbidden(command.channel())));
            return answer;
        });
    }

    private CompletionStage<Session> open(
            Caller caller, Command command, boolean anonymousAllowed, Function<Session, Peer> peer) {
        Optional<String> token = Command.textOf(
                        command.ext().get(context.settings().tokenField()))
                .or(() -> BearerToken.of(caller.request()));
        // Any site can make a browser send its cookies by JSONP, with a made-up token beside them, and read the answer.
        Request request = caller.request().withoutCookies();
        return gate.check(request, token, false, anonymousAllowed).thenApply(verdict -> {
            if (verdict instanceof Verdict.Refused refused) {
                throw BayeuxError.refused(refused.refusal());
            }
            return context.core()
                    .sessions()
                    .open(
                            UUID.randomUUID().toString(),
                            Protocol.BAYEUX,
                            request,
                            (Verdict.Admitted) verdict,
                            peer,
                            refusal -> {
                                throw BayeuxError.refused(gate.count(refusal));
                            })
                    .orElseThrow();
        });
    }

    /** The peer of a session that lasts for one publish, and to which nothing is ever sent. */
    private static final class Visitor implements Peer {
        @Override
        public void tick(long now) {}

        @Override
        public void onEnd(Closure closure) {}

        @Override
        public Optional<Link> inboundLink() {
            return Optional.empty();
        }
    }
}
