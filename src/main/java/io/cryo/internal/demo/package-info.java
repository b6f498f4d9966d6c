/** The demo, which the WAR and the standalone jar hold and the library does not. */
@NullMarked
package io.cryo.internal.demo;

import org.jspecify.annotations.NullMarked;
