package io.cryo.internal.rpc;

import io.cryo.internal.auth.AuthResult;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.RefusalReason;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.session.Session;
import io.cryo.rpc.RpcException;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/** {@code cryo.refresh}: gives a session a newer token of the same user, and leaves all else as it is. */
record TokenRefresh(Authenticator authenticator, Executor workers) implements Procedure {
    private record Running(AtomicBoolean flag) {
        Running() {
            this(new AtomicBoolean());
        }
    }

    @Override
    public CompletionStage<String> call(RpcCall call) {
        Session session = call.session();
        String token = call.text("token");
        // A refresh counts against the node's limit on handshakes, so one session may run only one at a time.
        AtomicBoolean running = session.attachment(Running.class, Running::new).flag();
        if (running.getAndSet(true)) {
            throw new RpcException(RpcException.LIMIT, "A refresh is under way already");
        }
        return authenticator
                .check(session.request(), Optional.of(token))
                .thenApplyAsync(
                        verdict -> {
                            running.set(false);
                            return apply(session, verdict);
                        },
                        workers);
    }

    private static String apply(Session session, AuthResult verdict) {
        if (verdict instanceof AuthResult.Refused refused) {
            RefusalReason refusal = refused.refusal();
            throw new RpcException(
                    refusal.isRetryable() ? RpcException.UNAVAILABLE : RpcException.DENIED, refusal.message());
        }
        if (!session.reauthenticate((AuthResult.Admitted) verdict)) {
            throw new RpcException(RpcException.DENIED, "The token belongs to another user");
        }
        JsonObjectWriter result = new JsonObjectWriter();
        session.identity().expiry().ifPresent(expiry -> result.add("expiresAt", expiry.getEpochSecond()));
        return result.toString();
    }
}
