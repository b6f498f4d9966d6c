/** The standalone server's Jakarta WebSocket, on Tyrus. */
@NullMarked
package io.cryo.internal.standalone.tyrus;

import org.jspecify.annotations.NullMarked;
