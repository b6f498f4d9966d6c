/** CALE, Cryo 2's encryption of whole frames. Shared by the server and the Java client. */
@NullMarked
package io.cryo.internal.cryo.cale;

import org.jspecify.annotations.NullMarked;
