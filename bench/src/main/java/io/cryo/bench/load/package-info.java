/** The load generator: one thread on raw sockets, which checks all that comes back. */
@NullMarked
package io.cryo.bench.load;

import org.jspecify.annotations.NullMarked;
