package io.cryo.internal.auth;

import io.cryo.ConnectRequest;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One run of the validators over one token, which can be abandoned if they hang. */
final class Validation implements Runnable {
    private final List<IdentityValidator> validators;
    /** Throws if the identity is revoked or the check fails. No later validator is asked then. */
    private final Consumer<Identity> requireNotRevoked;

    private final Host host;
    private final String token;
    private final ConnectRequest request;
    private final CompletableFuture<Optional<Identity>> result = new CompletableFuture<>();

    private final List<String> reasons = new CopyOnWriteArrayList<>();
    private volatile @Nullable IdentityValidator lastAsked;

    /** Guarded by this. */
    private @Nullable Thread runner;

    Validation(
            List<IdentityValidator> validators,
            Consumer<Identity> requireNotRevoked,
            Host host,
            String token,
            ConnectRequest request) {
        this.validators = validators;
        this.requireNotRevoked = requireNotRevoked;
        this.host = host;
        this.token = token;
        this.request = request;
    }

    CompletableFuture<Optional<Identity>> result() {
        return result;
    }

    /** The validator that ran last, as the log names it. */
    String lastAsked() {
        IdentityValidator validator = lastAsked;
        return validator == null ? "the validators" : nameOf(validator);
    }

    private static String nameOf(IdentityValidator validator) {
        return validator instanceof FixedTokens ? "cryo.auth.tokens" : Log.nameOf(validator);
    }

    /** Why each validator has declined the token. */
    List<String> reasons() {
        return reasons;
    }

    @Override
    public void run() {
        synchronized (this) {
            if (result.isDone()) {
                return;
            }
            runner = Thread.currentThread();
        }
        Identity[] found = new Identity[1];
        Throwable failure = null;
        try {
            host.inRequestScope(() -> firstIdentity().ifPresent(identity -> found[0] = identity));
        } catch (Throwable thrown) {
            failure = thrown;
        }
        synchronized (this) {
            runner = null;
            // Clear any interrupt from abandon(), which was meant for the validator and not for the next task.
            Thread.interrupted();
        }
        if (failure == null) {
            result.complete(Optional.ofNullable(found[0]));
        } else {
            result.completeExceptionally(failure);
        }
    }

    private Optional<Identity> firstIdentity() {
        for (IdentityValidator validator : validators) {
            try {
                lastAsked = validator;
                Optional<Identity> identity = validator.identify(token, request);
                if (identity.isPresent()) {
                    requireNotRevoked.accept(identity.get());
                    return identity;
                }
                reasons.add(
                        nameOf(validator) + (validator instanceof FixedTokens ? " does not list it" : " declined it"));
            } catch (TokenDeclinedException declined) {
                reasons.add(String.valueOf(declined.getMessage()));
            }
            if (result.isDone()) {
                break;
            }
        }
        return Optional.empty();
    }

    /** Called when {@code cryo.auth.timeout} has passed. Fails the result, and interrupts the running validator. */
    void abandon() {
        result.completeExceptionally(new TimeoutException("no answer within cryo.auth.timeout"));
        synchronized (this) {
            if (runner != null) {
                runner.interrupt();
            }
        }
    }
}
