/** Links on Jakarta WebSocket, in a container or on Tyrus alone. */
@NullMarked
package io.cryo.internal.transport.websocket;

import org.jspecify.annotations.NullMarked;
