/** Threads, time, memory and logging: what every layer stands on. */
@NullMarked
package io.cryo.internal.runtime;

import org.jspecify.annotations.NullMarked;
