package io.cryo.internal.auth;

import io.cryo.ConnectRequest;
import java.util.Optional;

/** Finds the token that a request carries. */
public final class BearerToken {
    private static final String SCHEME = "Bearer ";

    private BearerToken() {}

    /** From the {@code authorization} parameter, or else the header. Never empty text. */
    public static Optional<String> of(ConnectRequest request) {
        return request.parameter("authorization")
                .flatMap(BearerToken::afterScheme)
                .or(() -> inHeader(request));
    }

    public static Optional<String> inHeader(ConnectRequest request) {
        return request.header("Authorization").flatMap(BearerToken::afterScheme);
    }

    private static Optional<String> afterScheme(String value) {
        return value.length() > SCHEME.length() && value.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
                ? Optional.of(value.substring(SCHEME.length()))
                : Optional.empty();
    }
}
