/** The CometD server of the fan-out benchmark. */
package io.cryo.bench.cometd;
