/** What the test kit is made of. */
@NullMarked
package io.cryo.internal.testing;

import org.jspecify.annotations.NullMarked;
