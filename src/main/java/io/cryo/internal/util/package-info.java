/**
 * Threads, time, memory and logging, which every other layer uses.
 *
 * <ul>
 *   <li>Threads: {@link io.cryo.internal.util.Workers} is the one pool, and {@code PoolSizer} decides when it needs
 *         more threads. {@link io.cryo.internal.util.LimitedExecutor} gives one kind of task a share of the pool.
 *         {@link io.cryo.internal.util.OwnedThreads} creates every thread.
 *   <li>Time: {@link io.cryo.internal.util.Timers} is the clock and the one timer thread. Tests replace {@link
 *         io.cryo.internal.util.SystemTimers} with a manual clock.
 *   <li>Memory: {@link io.cryo.internal.util.MemoryBudget} bounds all buffers together.
 *   <li>Logging: {@link io.cryo.internal.util.Log}, {@link io.cryo.internal.util.ThrottledWarning} and {@link
 *         io.cryo.internal.util.ReasonLog}.
 *   <li>What the application provides: {@link io.cryo.internal.util.Host}, {@link io.cryo.internal.util.Meters}, {@link
 *         io.cryo.internal.util.Tracing} and the APIs in {@link io.cryo.internal.util.OptionalApi}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.util;

import org.jspecify.annotations.NullMarked;
