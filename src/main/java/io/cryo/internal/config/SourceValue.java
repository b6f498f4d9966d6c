package io.cryo.internal.config;

import org.jspecify.annotations.Nullable;

/**
 * A value as a source of settings has it.
 *
 * @param typed before any expression in it is expanded
 * @param expanded what the source's own library makes of it; null if it cannot expand it, or there is no such library
 */
public record SourceValue(String typed, @Nullable String expanded) {}
