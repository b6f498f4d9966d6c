package io.cryo.internal.cable;

import io.cryo.Identity;
import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.PendingHandshakes;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.cable.rpc.RpcCallQueue;
import io.cryo.internal.cable.rpc.RpcReply;
import io.cryo.internal.cable.rpc.RpcRequest;
import io.cryo.internal.cable.rpc.RpcSettings;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.ThrottledWarning;
import jakarta.json.JsonValue;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The AnyCable back end that holds the application's connection and channel classes. Safe from any thread. */
final class RemoteBackEnd {
    private static final Log LOG = Log.of(RemoteBackEnd.class);
    private static final Pattern HOST = Pattern.compile("[A-Za-z0-9._:\\[\\]-]+");
    /**
     * Stands for no identifiers. Rails and the JavaScript library parse them as JSON, so an empty string would fail.
     */
    private static final String NO_IDENTIFIERS = "{}";

    private static final ConnectResult TRY_AGAIN =
            new ConnectResult.Refused(List.of(), DisconnectNotice.of(SessionEnd.SERVER_FAULT));

    final ServerContext server;
    final RpcSettings settings;
    final RpcCallQueue calls;
    /** Warns of a reply from the back end that cannot be carried out. */
    final ThrottledWarning unusable;

    private final ThrottledWarning withheldCookies;
    /** The remaining calls of each connection that has ended, by session id. */
    private final Map<String, CompletableFuture<?>> lastCalls = new ConcurrentHashMap<>();

    RemoteBackEnd(ServerContext server, RpcSettings settings, Optional<String> key) {
        this.server = server;
        this.settings = settings;
        calls = new RpcCallQueue(server, settings, key);
        unusable = new ThrottledWarning(LOG, server.timers());
        withheldCookies = new ThrottledWarning(LOG, server.timers());
    }

    /**
     * Asks the back end whether a client may connect. As in AnyCable, a client that a token has already identified
     * needs no call. The stage never fails.
     */
    CompletionStage<ConnectResult> connect(String sid, Request request, AuthResult.Admitted admitted) {
        Authenticator authenticator = server.authenticator();
        RemoteConnection remote =
                new RemoteConnection(this, sid, authenticator.origins().vetted(request));
        if (!admitted.identity().isAnonymous()) {
            remote.identify(identifiersOf(admitted.identity()));
            return CompletableFuture.completedFuture(
                    new ConnectResult.Accepted(sid, admitted, Optional.of(remote), List.of()));
        }
        CompletableFuture<ConnectResult> result = new CompletableFuture<>();
        // The call queue answers within twice its timeout, so this handshake is abandoned only at a shutdown.
        Optional<PendingHandshakes.Handshake> handshake = authenticator
                .handshakes()
                .begin(
                        settings.timeout().multipliedBy(2).plus(authenticator.handshakeTimeout()),
                        () -> result.complete(TRY_AGAIN));
        if (handshake.isEmpty()) {
            return CompletableFuture.completedFuture(new ConnectResult.Refused(
                    List.of(), DisconnectNotice.of(authenticator.count(RefusalReason.TOO_MANY_HANDSHAKES, request))));
        }
        calls.call(new RpcRequest.Connect(sid, remote.env(Map.of()))).thenAccept(reply -> {
            handshake.get().end();
            RpcReply.Status status = reply.map(RpcReply::status).orElse(RpcReply.Status.ERROR);
            if (status == RpcReply.Status.FAILURE) {
                result.complete(refused(request, reply.get()));
            } else if (status == RpcReply.Status.SUCCESS && remote.connected(identifiersOf(reply.get()), reply.get())) {
                AuthResult.Admitted identified =
                        new AuthResult.Admitted(identityOf(reply.get()), admitted.credential());
                if (!result.complete(
                        new ConnectResult.Accepted(sid, identified, Optional.of(remote), framesOf(reply.get())))) {
                    remote.end();
                }
            } else {
                authenticator.count(
                        RefusalReason.VALIDATOR_FAILED,
                        request,
                        "the back end at cryo.cable.rpc-url gave no usable answer");
                result.complete(TRY_AGAIN);
            }
        });
        return result;
    }

    private ConnectResult refused(Request request, RpcReply reply) {
        server.authenticator().count(RefusalReason.BAD_TOKEN, request, "the back end at cryo.cable.rpc-url refused it");
        if (request.header("Cookie").isPresent()
                && !server.authenticator().origins().trusts(request)) {
            withheldCookies.warn("The back end refused a client whose cookies were not forwarded, because its page's"
                    + " origin is not listed in cryo.auth.allowed-origins: "
                    + request.header("Origin").orElse(""));
        }
        List<Reply> frames = framesOf(reply);
        return new ConnectResult.Refused(
                frames.stream()
                        .filter(frame -> frame.type() != Reply.Type.DISCONNECT && frame.type() != Reply.Type.WELCOME)
                        .toList(),
                DisconnectNotice.findIn(frames).orElseGet(() -> DisconnectNotice.of(RefusalReason.BAD_TOKEN)));
    }

    /** Returns the identifiers for the back end. A token that has none supplies its user's name as {@code sub}. */
    private static String identifiersOf(Identity identity) {
        String name = identity.name();
        return Stream.of(identity.attributes().getOrDefault(UserAliases.IDENTIFIERS, ""), name)
                .filter(text -> Json.parseObject(text).isPresent())
                .findFirst()
                .orElse(
                        name.isEmpty()
                                ? NO_IDENTIFIERS
                                : new JsonObjectWriter().add("sub", name).toString());
    }

    private static String identifiersOf(RpcReply reply) {
        return reply.identifiers().isEmpty() ? NO_IDENTIFIERS : reply.identifiers();
    }

    /**
     * Names the user by the identifiers, as an AnyCable token does. A guest has none and stays anonymous, so that all
     * guests do not count as one user.
     */
    private Identity identityOf(RpcReply reply) {
        String identifiers = identifiersOf(reply);
        boolean isGuest = identifiers.equals("null")
                || Json.parseObject(identifiers)
                        .filter(object -> object.values().stream().allMatch(JsonValue.NULL::equals))
                        .isPresent();
        return isGuest
                ? Identity.anonymous()
                : Identity.named(identifiers).withIssuedAt(server.timers().now());
    }

    /** Parses the frames that the back end wants sent, so that they can be written in any encoding. */
    List<Reply> framesOf(RpcReply reply) {
        List<Reply> frames = reply.transmissions().stream()
                .flatMap(frame -> Reply.parse(frame).stream())
                .toList();
        if (frames.size() < reply.transmissions().size()) {
            unusable.warn("A transmission of the back end is not a JSON object, so no client could read it");
        }
        return frames;
    }

    /** The URL that the client asked for. */
    static String urlOf(Request request) {
        String host = request.header("Host").filter(HOST.asMatchPredicate()).orElse("localhost");
        String query = request.rawQuery();
        return (request.isSecure() ? "https://" : "http://")
                + host
                + request.path()
                + (query.isEmpty() ? "" : "?" + query);
    }

    /** Returns the configured headers. The caller has already removed the cookies if the origin is not trusted. */
    Map<String, String> headersOf(Request request) {
        Map<String, String> headers = new LinkedHashMap<>();
        for (String name : settings.headers()) {
            request.header(name)
                    .map(value -> name.equals("cookie") ? listedCookies(value) : value)
                    .filter(value -> !value.isEmpty())
                    .ifPresent(value -> headers.put(name, value));
        }
        headers.put("REMOTE_ADDR", request.remoteAddress());
        return headers;
    }

    private String listedCookies(String header) {
        return settings.cookies().isEmpty()
                ? header
                : Arrays.stream(header.split(";"))
                        .map(String::strip)
                        .filter(cookie -> settings.cookies().contains(cookie.split("=", 2)[0]))
                        .collect(Collectors.joining("; "));
    }

    /** Lets a shutdown wait for the calls of a connection that has ended. */
    void awaitAtShutdown(String sid, CompletableFuture<?> done) {
        lastCalls.put(sid, done);
        done.whenComplete((result, failure) -> lastCalls.remove(sid));
    }

    /** Blocks until the last sessions' disconnect calls are done, for at most the timeout of one call. */
    void stop() {
        calls.beginShutdown();
        try {
            CompletableFuture.allOf(lastCalls.values().toArray(CompletableFuture<?>[]::new))
                    .get(settings.timeout().toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException | TimeoutException unfinished) {
            LOG.warn("Stopping before the back end has heard of " + lastCalls.size() + " disconnects;"
                    + " cryo.drain.window spreads them over more time");
        } finally {
            calls.close();
        }
    }
}
