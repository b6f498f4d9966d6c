package io.cryo.internal.cryo.stream;

import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.concurrent.Executor;

/**
 * The settings and services that all streams of a node, or of the Java clients, share.
 *
 * @param maxOpen the most streams that one session may have open in each direction
 * @param callbacks where sources are read and subscribers are called, which may block
 * @param workers where stages are completed
 */
public record StreamContext(int maxOpen, Duration idleTimeout, Timers timers, Executor callbacks, Executor workers) {}
