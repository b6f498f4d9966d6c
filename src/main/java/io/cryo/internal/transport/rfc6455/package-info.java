/** WebSocket framing (RFC 6455) straight on a socket, so that many frames share one write. */
@NullMarked
package io.cryo.internal.transport.rfc6455;

import org.jspecify.annotations.NullMarked;
