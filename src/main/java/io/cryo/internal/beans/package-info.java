/** Calling the application's annotated methods with a client's JSON. */
@NullMarked
package io.cryo.internal.beans;

import org.jspecify.annotations.NullMarked;
