package io.cryo.bench;

import java.time.Duration;

/**
 * How long a {@link Comparison} takes over each load.
 *
 * @param turns how many times each load is measured; the median counts
 * @param attempts how often a turn is tried at most, while a hypervisor disturbs it
 */
record Timing(Duration longestWarmUp, int turns, Duration turn, int attempts) {
    static final Timing THOROUGH = new Timing(Duration.ofSeconds(30), 7, Duration.ofSeconds(1), 3);
    static final Timing BRIEF = new Timing(Duration.ofSeconds(12), 5, Duration.ofMillis(400), 1);
}
