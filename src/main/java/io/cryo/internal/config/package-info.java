/**
 * Reads the {@code cryo.*} settings. It accepts the usual ways to write a value, and reports the usual mistakes.
 *
 * <ul>
 *   <li>What features use: {@link Settings} has a method for each type of value, and throws {@link SettingException} for
 *       a wrong one. {@link PemFile} reads the keys and certificates that a setting names.
 *   <li>Where a value comes from: {@link SettingsFile} reads a properties file, and {@link SecretFile} a file with one
 *       secret. {@link ServiceLinks} recognises environment variables that only look like settings.
 *   <li>From the source's text to a value: {@link Expressions} expands a {@link SourceValue}, {@link ValueChecks} looks
 *       for signs of a mistake, and {@link Quantities} parses sizes and times.
 *   <li>About keys: {@link Spelling} matches them loosely and suggests the nearest one, and {@link SecretKeys} says which
 *       ones have confidential values.
 * </ul>
 */
@NullMarked
package io.cryo.internal.config;

import org.jspecify.annotations.NullMarked;
