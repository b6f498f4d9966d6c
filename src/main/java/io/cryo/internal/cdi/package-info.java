/** The server inside a CDI container: its beans, its scope, and the application as its host. */
@NullMarked
package io.cryo.internal.cdi;

import org.jspecify.annotations.NullMarked;
