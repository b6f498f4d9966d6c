/**
 * Connects the server's metrics and spans to OpenTelemetry. Without that API on the class path, only {@link Telemetry}
 * and {@link TracedHost} can be loaded.
 */
@NullMarked
package io.cryo.internal.telemetry;

import org.jspecify.annotations.NullMarked;
