/** The server's figures on MicroProfile Metrics and its readiness on MicroProfile Health, where a runtime has them. */
@NullMarked
package io.cryo.internal.metrics;

import org.jspecify.annotations.NullMarked;
