package io.cryo.internal.bayeux;

import io.cryo.Protocol;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.BearerToken;
import io.cryo.internal.auth.PendingHandshakes;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.http.Request;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.ProtocolHandler;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import jakarta.json.JsonValue;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/**
 * Authenticates and handles the two messages that come without a session: a handshake, and a publish from a back end.
 */
final class SessionlessMessages {
    static final List<String> CONNECTION_TYPES =
            List.of("websocket", "eventsource", "long-polling", "cross-origin-long-polling", "callback-polling");

    private static final SessionEnd PUBLISHED =
            new SessionEnd(SessionEnd.Cause.CLIENT, CloseCode.NORMAL, "published without a handshake");

    private final BayeuxContext context;
    private final Authenticator authenticator;
    private final ChannelAccess access;

    SessionlessMessages(BayeuxContext context, ChannelAccess access) {
        this.context = context;
        authenticator = context.server().authenticator();
        this.access = access;
    }

    CompletionStage<EncodedReply> handshake(MessageSource source, BayeuxCommand command) {
        command.required("version");
        command.required("supportedConnectionTypes");
        List<String> offered = command.texts("supportedConnectionTypes");
        if (Collections.disjoint(CONNECTION_TYPES, offered)) {
            throw BayeuxError.connectionTypes(offered);
        }
        // Faye retries a failed handshake, but repeats its subscribes only once after it. So while the broker is
        // unavailable, the handshake must fail rather than the subscribes.
        if (!context.hub().isAvailable()) {
            throw BayeuxError.unavailable("");
        }
        return authenticate(source, command, context.settings().allowAnonymous())
                .thenCompose(admitted -> welcome(openClient(source, command, admitted), source, command));
    }

    private BayeuxClient openClient(MessageSource source, BayeuxCommand command, AuthResult.Admitted admitted) {
        boolean acknowledges = JsonValue.TRUE.equals(command.ext().get("ack"));
        ClientFamily family = ClientFamily.of(command);
        CompletableFuture<BayeuxClient> opened = new CompletableFuture<>();
        PendingHandshakes.Handshake counted = authenticator
                .handshakes()
                .begin(authenticator.handshakeTimeout(), () -> opened.thenAccept(BayeuxClient::onHandshakeTimeout))
                .orElseThrow(() ->
                        BayeuxError.refused(authenticator.count(RefusalReason.TOO_MANY_HANDSHAKES, source.request())));
        try {
            BayeuxClient client = (BayeuxClient)
                    open(source, admitted, session -> new BayeuxClient(context, session, family, acknowledges))
                            .handler();
            client.register(counted);
            opened.complete(client);
            return client;
        } catch (BayeuxError refused) {
            counted.end();
            throw refused;
        }
    }

    private CompletionStage<EncodedReply> welcome(BayeuxClient client, MessageSource source, BayeuxCommand command) {
        JsonObjectWriter reply = BayeuxReplies.success(command)
                .add("version", "1.0")
                .addStrings("supportedConnectionTypes", CONNECTION_TYPES)
                .add("clientId", client.id())
                .add("advice", context.replies().retryAfter(Duration.ZERO));
        if (client.acknowledges()) {
            reply.add("ext", new JsonObjectWriter().add("ack", true));
        }
        return context.answer(client.session(), source, reply);
    }

    /** Opens a short-lived session for the message, so that policies, filters and observers treat it like any other. */
    CompletionStage<EncodedReply> withoutHandshake(
            MessageSource source, BayeuxCommand command, Function<Session, CompletionStage<?>> action) {
        PublishHandler.validData(command, ClientFamily.COMETD);
        // Refuse the id of a session that has ended. Its signatures must stop working, because the application may have
        // closed the session to lock that client out.
        if (command.clientId().filter(ClientRegistry::hasIssuedFormat).isPresent()) {
            throw context.clients().unknown(command);
        }
        boolean needsNoToken =
                context.settings().allowAnonymous() || access.isSigned(command, command.channel(), false);
        return authenticate(source, command, needsNoToken).thenCompose(admitted -> {
            Session session = open(source, admitted, opening -> new SinglePublishHandler());
            CompletableFuture<Session> started = new CompletableFuture<>();
            CompletionStage<EncodedReply> answer = started.thenCompose(action::apply)
                    .thenCompose(published -> context.succeed(session, source, command))
                    .whenComplete((sent, failure) -> session.close(PUBLISHED));
            session.submit(() -> {
                if (session.isOpen()) {
                    started.complete(session);
                }
            });
            session.onEnd(() -> started.completeExceptionally(BayeuxError.forbidden(command.channel())));
            return answer;
        });
    }

    private CompletionStage<AuthResult.Admitted> authenticate(
            MessageSource source, BayeuxCommand command, boolean anonymousAllowed) {
        Request request = vetted(source);
        Optional<String> inExt =
                BayeuxCommand.anyTextOf(command.ext().get(context.settings().tokenField()));
        Optional<String> token = inExt.or(() -> BearerToken.of(request));
        // An application or its proxy may send an Authorization header of its own, which Faye's server never reads.
        boolean mayBeForeign = anonymousAllowed && inExt.isEmpty() && token.equals(BearerToken.inHeader(request));
        return (mayBeForeign
                        ? authenticator.checkOrAnonymous(request, token, false)
                        : authenticator.check(request, token, false, anonymousAllowed))
                .thenApply(verdict -> {
                    if (verdict instanceof AuthResult.Refused refused) {
                        throw BayeuxError.refused(refused.refusal());
                    }
                    return (AuthResult.Admitted) verdict;
                });
    }

    /**
     * Removes the request's cookies, unless the container has authenticated it and its origin can be checked. Any site
     * can make a browser send its cookies by JSONP, which has no {@code Origin}, and can read the response.
     */
    private Request vetted(MessageSource source) {
        Request request = source.request();
        boolean hasOriginIfForeign = source.socket() != null || request.method().equals("POST");
        return hasOriginIfForeign && request.login().isPresent()
                ? authenticator.origins().vetted(request)
                : request.withoutCookies();
    }

    private Session open(
            MessageSource source, AuthResult.Admitted admitted, Function<Session, ProtocolHandler> handlerFactory) {
        String id = UUID.randomUUID().toString();
        return context.server()
                .sessions()
                .open(id, Protocol.BAYEUX, vetted(source), admitted, handlerFactory, refusal -> {
                    throw BayeuxError.refused(authenticator.count(refusal, source.request()));
                })
                .orElseThrow();
    }

    /** The handler of a session that lasts for one publish. Nothing is ever sent to such a session. */
    private static final class SinglePublishHandler implements ProtocolHandler {
        @Override
        public void tick(long now) {}

        @Override
        public void onEnd(SessionEnd end) {}

        @Override
        public Optional<Link> inboundLink() {
            return Optional.empty();
        }
    }
}
