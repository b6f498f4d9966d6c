/** The seam between protocols and whatever carries their bytes. */
@NullMarked
package io.cryo.internal.transport;

import org.jspecify.annotations.NullMarked;
