/** The server's side of Cryo 2, Cryo 3 and CAMP. */
@NullMarked
package io.cryo.internal.cryo;

import org.jspecify.annotations.NullMarked;
