/** The implementation of the test kit in {@code io.cryo.testing}. */
@NullMarked
package io.cryo.internal.testing;

import org.jspecify.annotations.NullMarked;
