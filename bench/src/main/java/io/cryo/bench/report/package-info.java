/** Stores the figures of each run, and turns those of several runs into tables and a plot. */
@NullMarked
package io.cryo.bench.report;

import org.jspecify.annotations.NullMarked;
