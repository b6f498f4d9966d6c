package io.cryo.internal.rpc;

import io.cryo.internal.auth.Gate;
import io.cryo.internal.auth.Refusal;
import io.cryo.internal.auth.Verdict;
import io.cryo.internal.session.Session;
import io.cryo.rpc.RpcException;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/** {@code cryo.refresh}: gives a session a newer token of the same user, and leaves all else as it is. */
record TokenRefresh(Gate gate, Executor workers) implements Procedure {
    @Override
    public CompletionStage<String> call(Call call) {
        Session session = call.session();
        return gate.check(session.request(), Optional.of(call.text("token")))
                .thenApplyAsync(verdict -> apply(session, verdict), workers);
    }

    private static String apply(Session session, Verdict verdict) {
        if (verdict instanceof Verdict.Refused refused) {
            Refusal refusal = refused.refusal();
            throw new RpcException(
                    refusal.isRetryable() ? RpcException.UNAVAILABLE : RpcException.DENIED, refusal.message());
        }
        if (!session.reauthenticate((Verdict.Admitted) verdict)) {
            throw new RpcException(RpcException.DENIED, "The token belongs to another user");
        }
        return session.identity()
                .expiry()
                .map(expiry -> "{\"expiresAt\":" + expiry.getEpochSecond() + "}")
                .orElse("{}");
    }
}
