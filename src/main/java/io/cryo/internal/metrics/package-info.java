/**
 * Connects the server's metrics to MicroProfile Metrics and its readiness to MicroProfile Health, if the application
 * server has those APIs.
 */
@NullMarked
package io.cryo.internal.metrics;

import org.jspecify.annotations.NullMarked;
