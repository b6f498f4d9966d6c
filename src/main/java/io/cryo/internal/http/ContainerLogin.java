package io.cryo.internal.http;

import io.cryo.Identity;
import java.security.Principal;

/** A user whom the servlet container has authenticated. Safe from any thread, also after the request has ended. */
public interface ContainerLogin {
    Principal principal();

    /** The user's name and roles, and the login's expiry if it has one. */
    Identity identity();

    /** Distinguishes this login from the same user's logins in other browsers. It is not a secret. */
    String id();

    /** Whether the token is the bearer token by which the container authenticated the user. */
    boolean isProvedBy(String token);

    /** Whether the user has logged out, or the HTTP session has ended. */
    boolean hasEnded();

    /** Runs the task on this thread as that user, as far as the container can. */
    void runAs(Runnable task);
}
