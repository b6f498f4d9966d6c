/** Threads, time, memory and logging: what every layer stands on. */
@NullMarked
package io.cryo.internal.util;

import org.jspecify.annotations.NullMarked;
