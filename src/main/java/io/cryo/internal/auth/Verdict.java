package io.cryo.internal.auth;

import io.cryo.Identity;

/** The outcome of authentication. */
public sealed interface Verdict {
    /** The client is who the identity says. */
    record Admitted(Identity identity, Credential credential) implements Verdict {}

    /** The client stays out. The refusal has been counted. */
    record Refused(Refusal refusal) implements Verdict {}
}
