/** Cryo's frames, and their bytes in each dialect. Shared by the server and the Java client. */
@NullMarked
package io.cryo.internal.cryo.frame;

import org.jspecify.annotations.NullMarked;
