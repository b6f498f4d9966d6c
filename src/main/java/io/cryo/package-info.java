/** Sessions, their events, authentication and extensions: all that a Cryo application needs. */
@NullMarked
package io.cryo;

import org.jspecify.annotations.NullMarked;
