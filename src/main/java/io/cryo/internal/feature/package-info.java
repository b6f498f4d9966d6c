/** The parts that exist once per node, as a feature sees them. */
@NullMarked
package io.cryo.internal.feature;

import org.jspecify.annotations.NullMarked;
