/** The server outside a container: Tyrus on Grizzly, with or without CDI. */
@NullMarked
package io.cryo.internal.standalone;

import org.jspecify.annotations.NullMarked;
