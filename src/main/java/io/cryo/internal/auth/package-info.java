/**
 * Decides who may connect, for every protocol.
 *
 * <ul>
 *   <li>A protocol finds the token with {@link io.cryo.internal.auth.BearerToken} and asks the
 *       {@link io.cryo.internal.auth.Authenticator}.
 *   <li>That checks the page against {@link io.cryo.internal.auth.AllowedOrigins}, counts the client among the
 *       {@link io.cryo.internal.auth.PendingHandshakes}, and runs the validators in a
 *       {@link io.cryo.internal.auth.Validation}.
 *   <li>The built-in validators are {@link io.cryo.internal.auth.FixedTokens} and those of the package {@code jwt},
 *       which give their reasons in a {@link io.cryo.internal.auth.TokenDeclinedException}.
 *   <li>The {@link io.cryo.internal.auth.AuthResult} holds the identity with a
 *       {@link io.cryo.internal.auth.SecretDigest} of its credential, or a {@link io.cryo.internal.auth.RefusalReason}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.auth;

import org.jspecify.annotations.NullMarked;
