/** Calls the application's annotated methods with a client's JSON. {@link BeanMethod} is the entry point. */
@NullMarked
package io.cryo.internal.beans;

import org.jspecify.annotations.NullMarked;
