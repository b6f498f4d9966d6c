/** Puts the core and the features together as one running server. */
@NullMarked
package io.cryo.internal.node;

import org.jspecify.annotations.NullMarked;
