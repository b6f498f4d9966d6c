package io.cryo.internal.cryo;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.http.WebSocketRoute;
import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.Utf8;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletionStage;

/**
 * Tells a browser why it is refused. A page never sees the status of a failed upgrade, so it cannot tell a bad token
 * from an outage. A client that asks for it is upgraded instead, and closed at once with 4000 plus the status.
 */
record RefusalByClose(ServerContext server, WebSocketRoute route) implements WebSocketRoute {
    private static final String PARAMETER = "x-cryo-refusal";
    private static final int MAX_MESSAGE_BYTES = 1024;

    /** How long to wait for the client to answer the close frame before the link is aborted. */
    private static final Duration CLOSE_DEADLINE = Duration.ofSeconds(3);

    @Override
    public CompletionStage<Upgrade> admit(Request request) {
        CompletionStage<Upgrade> answer = route.admit(request);
        if (request.parameter(PARAMETER).filter("close"::equals).isEmpty()) {
            return answer;
        }
        return answer.thenApply(upgrade -> upgrade instanceof Upgrade.Refused refused && isFinal(refused.response())
                ? closing(request, refused)
                : upgrade);
    }

    private static boolean isFinal(Response refusal) {
        return refusal.status() == 401 || refusal.status() == 403;
    }

    private Upgrade closing(Request request, Upgrade.Refused refused) {
        String subprotocol = ClientParameters.subprotocolFor(request);
        return new Upgrade.Accepted(subprotocol, MAX_MESSAGE_BYTES, link -> close(link, refused.response()));
    }

    private LinkListener close(Link link, Response refusal) {
        // Until that deadline the connection counts as a handshake in progress. This limits how many connections an
        // unauthenticated client can hold open.
        if (server.authenticator()
                .handshakes()
                .begin(CLOSE_DEADLINE, link::abort)
                .isPresent()) {
            String reason = new String(refusal.body(), UTF_8).strip();
            link.close(CloseCode.forHttpStatus(refusal.status()), Utf8.cut(reason, CloseCode.MAX_REASON_BYTES));
        } else {
            link.abort();
        }
        return new IgnoringListener();
    }

    /** Ignores whatever a refused client still sends. */
    private static final class IgnoringListener implements LinkListener {
        @Override
        public void onText(String message) {}

        @Override
        public void onBinary(ByteBuffer message) {}

        @Override
        public void onClosed(int code, String reason) {}
    }
}
