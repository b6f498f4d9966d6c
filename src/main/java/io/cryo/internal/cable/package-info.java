/** Action Cable, with AnyCable's extensions. */
@NullMarked
package io.cryo.internal.cable;

import org.jspecify.annotations.NullMarked;
