package io.cryo.internal.broker.redis;

import io.lettuce.core.RedisCommandExecutionException;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A state of Redis in which publishes fail, with the error codes by which Redis reports it. Health checks show the
 * descriptions, so they name no host and quote no error.
 */
enum RedisProblem {
    FULL("Redis is full (maxmemory)", "OOM"),
    TOO_FEW_REPLICAS("Redis has too few replicas (min-replicas-to-write)", "NOREPLICAS"),
    CANNOT_SAVE("Redis cannot write to its disk", "MISCONF"),
    BUSY("Redis is busy with a script", "BUSY"),
    LOADING("Redis is loading its data", "LOADING"),
    MIGRATING("The Redis cluster is migrating the slot", "ASK", "TRYAGAIN"),
    NO_MASTER("Redis is failing over, or is not the master", "READONLY", "MOVED", "MASTERDOWN", "CLUSTERDOWN"),
    DENIED("Redis refuses the login or the certificate, or the user lacks a right", "NOAUTH", "WRONGPASS"),
    REFUSING("Redis refuses publishes; the log has the cause"),
    UNREACHABLE("Redis cannot be reached");

    /**
     * An error's code is its first word. For a command inside a script, Redis 6 starts with the code ERR and the place
     * in the script, and puts the command's own code behind a dash.
     */
    private static final Pattern CODE = Pattern.compile("(?:^|: -)(?!ERR\\b)([A-Z]+)\\b");

    final String description;

    @SuppressWarnings("ImmutableEnumChecker") // Set.of is immutable.
    private final Set<String> codes;

    RedisProblem(String description, String... codes) {
        this.description = description;
        this.codes = Set.of(codes);
    }

    /** The state of Redis that a failure or one of its causes stands for; empty if it may concern only one call. */
    static Optional<RedisProblem> of(Throwable failure) {
        if (failure instanceof RedisConnector.NotMasterException) {
            return Optional.of(NO_MASTER);
        }
        if (failure instanceof RedisCommandExecutionException) {
            Matcher code = CODE.matcher(String.valueOf(failure.getMessage()));
            if (code.find()) {
                return Arrays.stream(values())
                        .filter(problem -> problem.codes.contains(code.group(1)))
                        .findFirst();
            }
        }
        return Optional.ofNullable(failure.getCause()).flatMap(RedisProblem::of);
    }

    /** Whether the node has to connect again, because waiting on the same connection would not help. */
    boolean needsNewConnection() {
        return this == NO_MASTER || this == DENIED;
    }
}
