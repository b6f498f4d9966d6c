/**
 * The built-in validator of JSON Web Tokens. {@link io.cryo.internal.auth.jwt.JwtSettings} reads the settings into one
 * {@link io.cryo.internal.auth.jwt.JwtValidator} for Cryo's own keys and one for those of MicroProfile JWT. Each checks
 * the signature against a {@link io.cryo.internal.auth.jwt.VerificationKey}, which
 * {@link io.cryo.internal.auth.jwt.KeyDocuments} parses and {@link io.cryo.internal.auth.jwt.RemoteKeys} keeps fresh.
 * It then checks the {@link io.cryo.internal.auth.jwt.Claims} by its {@link io.cryo.internal.auth.jwt.ClaimRules}.
 */
@NullMarked
package io.cryo.internal.auth.jwt;

import org.jspecify.annotations.NullMarked;
