/** Channels, signed streams and tokens for Action Cable, AnyCable and Turbo Streams clients. */
@NullMarked
package io.cryo.cable;

import org.jspecify.annotations.NullMarked;
