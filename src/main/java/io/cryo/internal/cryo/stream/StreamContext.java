package io.cryo.internal.cryo.stream;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.concurrent.Executor;

/**
 * What all streams share.
 *
 * @param maxOpen per session and direction
 * @param callbacks where sources are read and subscribers are called, which may block
 * @param workers where stages are completed
 */
public record StreamContext(int maxOpen, Duration idleTimeout, Timers timers, Executor callbacks, Executor workers) {}
