/** Starts the servers under test, on loopback only. Paths are relative to the folder {@code bench}. */
@NullMarked
package io.cryo.bench.server;

import org.jspecify.annotations.NullMarked;
