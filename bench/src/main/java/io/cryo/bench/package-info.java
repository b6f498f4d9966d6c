/** Starts each contender, loads it and reports. */
@NullMarked
package io.cryo.bench;

import org.jspecify.annotations.NullMarked;
