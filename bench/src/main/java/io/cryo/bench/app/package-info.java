/** What the benchmark deploys. */
@NullMarked
package io.cryo.bench.app;

import org.jspecify.annotations.NullMarked;
