/** Puts the core and the features together as one running server. */
@NullMarked
package io.cryo.internal.server;

import org.jspecify.annotations.NullMarked;
