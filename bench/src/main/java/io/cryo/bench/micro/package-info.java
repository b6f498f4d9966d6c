/** JMH benchmarks of the hot path's parts. */
@NullMarked
package io.cryo.bench.micro;

import org.jspecify.annotations.NullMarked;
